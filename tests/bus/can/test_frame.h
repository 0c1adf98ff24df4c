#pragma once

#include "tests/bus/can/test_wire.h"

namespace canrig::can {

// Bits 20 to 35 are the data, which alternates and so has no stuff bits.
inline constexpr const char* frame = "555#5555";
inline constexpr int recessive_data_bit = 23;

/// The number of a bit counted from the CRC delimiter
inline int after_crc(int bits) { return stuffed_bits(frame) + bits; }

}  // namespace canrig::can
