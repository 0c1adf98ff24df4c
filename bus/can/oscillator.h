#pragma once

#include "bus/core/time.h"

namespace canrig::can {

/// A node's own clock. "Local" time is what the node believes it to be; a positive error makes it run fast. Each
/// instant is computed from zero, so rounding does not add up.
class Oscillator {
public:
    explicit Oscillator(double error_ppm = 0) : gain_{error_ppm * 1e-6}, loss_{gain_ / (1 + gain_)} {}

    /// When the clock reads `local`.
    Time true_time(Time local) const {
        if (loss_ == 0 || local == never) return local;
        return local - scaled(local, loss_);
    }

    /// The latest reading that has come by `time`. It undoes true_time().
    Time local_time(Time time) const {
        if (gain_ == 0) return time;
        Time local = time + scaled(time, gain_);
        while (true_time(local) > time) --local;
        while (true_time(local + Time{1}) <= time) ++local;
        return local;
    }

private:
    static Time scaled(Time time, double factor) {
        return Time{static_cast<Time::rep>(static_cast<double>(time.count()) * factor)};
    }

    double gain_;
    double loss_;
};

}  // namespace canrig::can
