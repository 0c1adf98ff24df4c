#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>
#include <utility>

#include "bus/can/report.h"

namespace canrig::can {

/// Figures about all that has been on a bus
class Traffic {
public:
    static constexpr Time load_window = 100ms;

    void add_frame(const Sent& sent, Time bit_time, Time now);
    void add_error_frame() { ++error_frames_; }

    std::uint64_t frames() const { return frames_; }
    std::uint64_t error_frames() const { return error_frames_; }
    /// The share of the last window that completed frames took, with their intermissions
    double load(Time now) const;
    /// The longest that a frame with this identifier has taken from its queue to its last bit
    Time worst_latency(std::uint32_t id, bool extended) const;

private:
    std::uint64_t frames_ = 0;
    std::uint64_t error_frames_ = 0;
    std::deque<std::pair<Time, Time>> recent_;  ///< End and length
    std::unordered_map<std::uint32_t, Time> worst_;
};

}  // namespace canrig::can
