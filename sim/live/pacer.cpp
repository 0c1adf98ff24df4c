#include "sim/live/pacer.h"

#include <algorithm>

namespace canrig::sim {
namespace {

constexpr double longest_lag_s = 0.05;

}  // namespace

void Pacer::restart(Time time, double speed) {
    speed_ = speed;
    origin_ = time;
    wall_origin_ = Clock::now();
}

double Pacer::lag_s(Time time) const {
    return std::chrono::duration<double>{Clock::now() - wall_origin_}.count() - to_seconds(time - origin_) / speed_;
}

Time Pacer::allowed() const {
    if (speed_ == flat_out) return never;
    const Time time = origin_ + from_seconds(std::min(lag_s(origin_) * speed_, to_seconds(longest_run)));
    return time - time % 1us;
}

std::chrono::nanoseconds Pacer::wait_for(Time time, std::chrono::nanoseconds longest) const {
    if (speed_ == flat_out) return 0ns;
    const double seconds = std::clamp(-lag_s(time), 0.0, to_seconds(longest));
    return std::chrono::ceil<std::chrono::nanoseconds>(from_seconds(seconds));
}

void Pacer::reached(Time time) {
    if (speed_ == flat_out || lag_s(time) <= longest_lag_s) return;
    written_off_s_ += lag_s(time);
    restart(time, speed_);
}

}  // namespace canrig::sim
