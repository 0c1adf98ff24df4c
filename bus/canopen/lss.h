#pragma once

// What the two sides of the layer setting services (CiA 305) share

#include <array>
#include <cstdint>

#include "bus/can/frame.h"

namespace canrig::canopen::lss {

/// Vendor-ID, product code, revision and serial number, as in 1018h
using Identity = std::array<std::uint32_t, 4>;

inline constexpr std::uint8_t switch_global = 0x04;
inline constexpr std::uint8_t configure_node_id = 0x11;
inline constexpr std::uint8_t configure_bit_timing = 0x13;
inline constexpr std::uint8_t activate_bit_timing = 0x15;
inline constexpr std::uint8_t store = 0x17;
inline constexpr std::uint8_t select_vendor = 0x40;  ///< The other three parts of the identity follow.
inline constexpr std::uint8_t selected = 0x44;
inline constexpr std::uint8_t identify_vendor =
    0x46;  ///< Product, and two bounds each for revision and serial, follow.
inline constexpr std::uint8_t identify_unconfigured = 0x4C;
inline constexpr std::uint8_t identified = 0x4F;
inline constexpr std::uint8_t unconfigured_here = 0x50;
inline constexpr std::uint8_t fastscan = 0x51;
inline constexpr std::uint8_t inquire_vendor = 0x5A;  ///< The other three parts of the identity follow.
inline constexpr std::uint8_t inquire_node_id = 0x5E;

/// In place of a bit number, this starts a fastscan anew.
inline constexpr std::uint8_t fastscan_restart = 0x80;

/// Bit rates by their index in table 0. A zero is an index that is not supported.
using BitrateTable = std::array<std::uint32_t, 9>;
inline constexpr BitrateTable standard_bitrates{1'000'000, 800'000, 500'000, 250'000, 125'000,
                                                0,         50'000,  20'000,  10'000};

/// A command or its answer, with seven bytes of little-endian argument
inline can::Frame frame(std::uint32_t id, std::uint8_t command, std::uint64_t argument = 0) {
    can::Frame result{.id = id, .dlc = 8, .data{command}};
    result.put_number(1, 7, argument);
    return result;
}

}  // namespace canrig::canopen::lss
