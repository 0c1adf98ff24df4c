#include "bus/can/leap.h"

#include <utility>

namespace canrig::can {

Leap::Leap(const ProtocolEngine& transmitter, Time start, Time bit_time)
    : start_{start},
      bit_time_{bit_time},
      bits_{static_cast<int>(transmitter.bits_to_come().size())},
      last_bit_{transmitter.bits_to_come().back()},
      complete_{FrameDecoder::after(transmitter.own_frame())} {}

std::optional<Leap> Leap::plan(Controllers controllers, Time now) {
    const Controller* first = nullptr;
    const ProtocolEngine* transmitter = nullptr;
    bool acknowledged = false;
    for (const Controller* controller : controllers) {
        const ProtocolEngine& engine = controller->engine();
        if (engine.deaf() && controller->deadline() == never) continue;
        if (!engine.may_leap() || engine.wants_attention()) return std::nullopt;
        if (first == nullptr) first = controller;
        // With every bit starting on the transmitter's edges, synchronisation has nothing to correct.
        const std::optional<Time> bit_time = controller->clock().exact_bit_time();
        if (bit_time != controller->deadline() - now || controller->deadline() != first->deadline())
            return std::nullopt;
        if (engine.decoder() != first->engine().decoder()) return std::nullopt;
        if (!engine.transmitter()) {
            acknowledged = true;
        } else if (std::exchange(transmitter, &engine) != nullptr) {
            return std::nullopt;
        }
    }
    if (transmitter == nullptr || !acknowledged) return std::nullopt;
    return Leap{*transmitter, now, first->deadline() - now};
}

void Leap::land_at_crc_end(Controllers controllers) const {
    for (Controller* controller : controllers) {
        if (controller->engine().deaf()) continue;
        controller->engine().skip_to_crc_delimiter(complete_);
        controller->skip_bits(bits_, last_bit_);
    }
}

void Leap::land_at_frame_end(Controllers controllers) const {
    for (Controller* controller : controllers) {
        if (controller->engine().deaf()) continue;
        controller->engine().skip_to_intermission(complete_);
        controller->skip_bits(bits_ + trailer_bits, Level::recessive);
    }
}

}  // namespace canrig::can
