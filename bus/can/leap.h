#pragma once

#include <optional>
#include <span>

#include "bus/can/controller.h"

namespace canrig::can {

/// The rest of a frame whose outcome is certain, taken in one step: one transmitter is left, all receivers have read
/// what it has sent, and all clocks tick together. The wire answers for the levels being undisturbed.
///
/// Until it lands, the controllers stay as they were at its start, so it can be dropped for single bits at any time.
/// Before the CRC delimiter, nothing that their software can see would have changed.
class Leap {
public:
    using Controllers = std::span<Controller* const>;

    /// Nothing if the outcome is not certain. The controllers have had their turn at `now`.
    static std::optional<Leap> plan(Controllers controllers, Time now);

    Time crc_end() const { return start_ + bits_ * bit_time_; }
    Time frame_end() const { return crc_end() + trailer_bits * bit_time_; }

    void land_at_crc_end(Controllers controllers) const;
    void land_at_frame_end(Controllers controllers) const;

private:
    Leap(const ProtocolEngine& transmitter, Time start, Time bit_time);

    Time start_;
    Time bit_time_;
    int bits_;  ///< Up to the CRC delimiter
    Level last_bit_;
    FrameDecoder complete_;
};

}  // namespace canrig::can
