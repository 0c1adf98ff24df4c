#pragma once

#include <list>
#include <optional>

#include "bus/can/wire.h"
#include "models/part/part.h"

namespace canrig::models {

/// The fault bus.corrupt
class Corruptions {
public:
    explicit Corruptions(Part& bus) : bus_{bus} {}

    Injection bind(Fields& fields);

private:
    struct Corruption {
        int number;
        can::FramePattern pattern;
        can::Field field;
        int bit;
        std::int64_t left;
        std::optional<std::size_t> victim;
        Time busy_until{};  ///< Two nodes that send the same frame are hit once.
    };

    void follow_list();
    void on_bit(can::Wire& wire, std::size_t tap, const can::Frame& frame, can::BitPosition position);

    Part& bus_;
    int bound_ = 0;
    std::list<Corruption> active_;
};

}  // namespace canrig::models
