#pragma once

namespace canrig::models {

/// In SI units, between two phases, as the bridge of a block-commutated motor sees them
struct BldcData {
    double resistance = 0;  ///< At 20 °C
    double inductance = 0;
    double torque_constant = 0;  ///< Also the back-EMF for each rad/s
    double current_limit = 0;
    int pole_pairs = 1;
    double thermal_resistance = 0;  ///< From the winding to the air, in K/W
    double thermal_time_constant = 0;
    double resistance_per_kelvin = 0.00393;  ///< Copper's
};

/// The winding and bridge of a brushless DC motor, as its DC equivalent. Each step is given the shaft's speed, and
/// returns the mean torque.
class BldcMotor {
public:
    BldcMotor(const BldcData& data, double temperature_c, double step_s);

    void set_step(double step_s) {
        step_s_ = step_s;
        follow_temperature();
    }

    /// Applies `voltage` as far as the supply allows and, within that, as the current limit does.
    double drive(double voltage, double supply_voltage, double speed);
    /// All phases tied together
    double short_circuit(double speed);
    /// All switches open
    double coast();

    /// Turns the losses of the steps since the last call, which took `seconds`, into temperature.
    void heat(double ambient_c, double seconds);

    /// The part of the current that makes torque, as it flows through two phases
    double current() const { return current_; }
    double phase_current_rms() const;
    double torque() const { return data_.torque_constant * current_; }
    double voltage() const { return voltage_; }
    double temperature_c() const { return temperature_c_; }
    const BldcData& data() const { return data_; }

private:
    double advance(double final_current, double heating_ratio);
    void follow_temperature();

    BldcData data_;
    double step_s_;
    double temperature_c_;
    double resistance_ = 0;
    double decay_ = 0;  ///< What is left of a current's distance from its final value after one step
    double current_ = 0;
    double heating_ratio_ = 1;  ///< The square of the whole current over that of the part which makes torque
    double voltage_ = 0;
    double loss_j_ = 0;
};

}  // namespace canrig::models
