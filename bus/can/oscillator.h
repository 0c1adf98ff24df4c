#pragma once

#include "bus/core/time.h"

namespace canrig::can {

/// A node's own clock. "Local" time is what the node believes it to be; a positive error makes it run fast. Each
/// instant is computed from the last change of rate, so rounding does not add up.
class Oscillator {
public:
    explicit Oscillator(double error_ppm = 0) { set_error(error_ppm, {}); }

    /// It reads true time, and will until its rate is changed.
    bool exact() const { return gain_ == 0 && local_origin_ == true_origin_; }
    /// From `now` on. Its reading does not jump.
    void set_error(double error_ppm, Time now) {
        local_origin_ = local_time(now);
        true_origin_ = now;
        gain_ = error_ppm * 1e-6;
        loss_ = gain_ / (1 + gain_);
    }

    /// When the clock reads `local`.
    Time true_time(Time local) const {
        if (local == never) return never;
        const Time span = local - local_origin_;
        return true_origin_ + (loss_ == 0 ? span : span - scaled(span, loss_));
    }

    /// The latest reading that has come by `time`. It undoes true_time().
    Time local_time(Time time) const {
        Time local = local_origin_ + (time - true_origin_);
        if (gain_ == 0) return local;
        local += scaled(time - true_origin_, gain_);
        while (true_time(local) > time) --local;
        while (true_time(local + Time{1}) <= time) ++local;
        return local;
    }

    /// How long a span on this clock really is at present
    double true_seconds(Time span) const { return to_seconds(span) / (1 + gain_); }

private:
    static Time scaled(Time time, double factor) {
        return Time{static_cast<Time::rep>(static_cast<double>(time.count()) * factor)};
    }

    double gain_ = 0;
    double loss_ = 0;
    Time local_origin_{};
    Time true_origin_{};
};

}  // namespace canrig::can
