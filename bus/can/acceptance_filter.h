#pragma once

#include <bitset>
#include <cstdint>
#include <span>

#include "bus/can/frame.h"

namespace canrig::can {

/// Which good frames a controller keeps for its software. The others are still acknowledged and counted.
class AcceptanceFilter {
public:
    /// Passes all frames.
    AcceptanceFilter() { base_ids_.set(); }
    /// Passes base data frames with these identifiers, and all extended and remote frames.
    explicit AcceptanceFilter(std::span<const std::uint32_t> ids) {
        for (const std::uint32_t id : ids) base_ids_.set(id & max_base_id);
    }
    static AcceptanceFilter closed() {
        AcceptanceFilter filter{std::span<const std::uint32_t>{}};
        filter.others_ = false;
        return filter;
    }

    /// Every filter treats the frames of one class alike.
    static constexpr std::size_t classes = max_base_id + 2;
    static std::size_t class_of(const Frame& frame) { return frame.extended || frame.remote ? classes - 1 : frame.id; }

    bool passes(const Frame& frame) const { return frame.extended || frame.remote ? others_ : base_ids_[frame.id]; }

private:
    std::bitset<max_base_id + 1> base_ids_;
    bool others_ = true;
};

}  // namespace canrig::can
