#pragma once

#include "bus/core/time.h"
#include "models/plant/lag.h"

namespace canrig::models {

/// A body at one temperature that loses heat to the air. It follows its last load exactly, without being stepped.
class ThermalMass {
public:
    /// `resistance` is in K/W.
    ThermalMass(double resistance, double time_constant_s, double ambient_c)
        : resistance_{resistance}, rate_{1 / time_constant_s}, start_c_{ambient_c}, final_c_{ambient_c} {}

    /// In °C
    double at(Time time) const {
        return start_c_ + (final_c_ - start_c_) * lag_share(to_seconds(time - since_) * rate_);
    }

    /// Holds until the next call. At time 0 the body starts at `ambient_c`.
    void heat(Time now, double watts, double ambient_c) {
        start_c_ = now == Time{} ? ambient_c : at(now);
        final_c_ = ambient_c + watts * resistance_;
        since_ = now;
    }

private:
    double resistance_;
    double rate_;
    double start_c_;
    double final_c_;
    Time since_{};
};

}  // namespace canrig::models
