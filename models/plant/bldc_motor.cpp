#include "models/plant/bldc_motor.h"

#include <algorithm>
#include <cmath>

namespace canrig::models {

BldcMotor::BldcMotor(const BldcData& data, double temperature_c, double step_s)
    : data_{data}, step_s_{step_s}, temperature_c_{temperature_c} {
    follow_temperature();
}

void BldcMotor::follow_temperature() {
    resistance_ = data_.resistance * (1 + data_.resistance_per_kelvin * (temperature_c_ - 20));
    decay_ = std::exp(-step_s_ * resistance_ / data_.inductance);
}

double BldcMotor::advance(double final_current, double heating_ratio) {
    const double before = current_;
    current_ = final_current + (current_ - final_current) * decay_;
    heating_ratio_ = heating_ratio;
    const double mean = (before + current_) / 2;
    loss_j_ += mean * mean * heating_ratio * resistance_ * step_s_;
    return data_.torque_constant * mean;
}

double BldcMotor::drive(double voltage, double supply_voltage, double speed) {
    const double emf = data_.torque_constant * speed;
    const auto voltage_for = [&](double current) {
        return emf + resistance_ * (current - current_ * decay_) / (1 - decay_);
    };
    voltage = std::clamp(voltage, voltage_for(-data_.current_limit), voltage_for(data_.current_limit));
    voltage_ = std::clamp(voltage, -supply_voltage, supply_voltage);
    return advance((voltage_ - emf) / resistance_, 1);
}

// Without commutation the current lags the back-EMF, and only the part in phase with it brakes.
double BldcMotor::short_circuit(double speed) {
    const double lag = data_.pole_pairs * speed * data_.inductance / resistance_;
    const double ratio = 1 + lag * lag;
    voltage_ = 0;
    return advance(-data_.torque_constant * speed / (resistance_ * ratio), ratio);
}

double BldcMotor::coast() { return current_ = voltage_ = 0; }

void BldcMotor::heat(double ambient_c, double seconds) {
    if (seconds <= 0) return;
    const double final_c = ambient_c + loss_j_ / seconds * data_.thermal_resistance;
    temperature_c_ -= (final_c - temperature_c_) * std::expm1(-seconds / data_.thermal_time_constant);
    loss_j_ = 0;
    follow_temperature();
}

// Each phase carries the current for two thirds of the time.
double BldcMotor::phase_current_rms() const { return std::abs(current_) * std::sqrt(heating_ratio_ * 2 / 3); }

}  // namespace canrig::models
