#include "bus/canopen/data_type.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace canrig::canopen {

std::string to_string(Address address) { return fmt::format("{:04X}:{:02X}", address.index, address.sub); }

std::size_t size_of(DataType type) {
    using enum DataType;
    switch (type) {
        case boolean:
        case int8:
        case uint8: return 1;
        case int16:
        case uint16: return 2;
        case int24:
        case uint24: return 3;
        case int32:
        case uint32:
        case real32: return 4;
        case int40:
        case uint40: return 5;
        case int48:
        case uint48:
        case time_of_day:
        case time_difference: return 6;
        case int56:
        case uint56: return 7;
        case int64:
        case uint64:
        case real64: return 8;
        default: return 0;
    }
}

bool is_signed(DataType type) {
    using enum DataType;
    return (type >= int8 && type <= int32) || type == int24 || (type >= int40 && type <= int64);
}

bool is_real(DataType type) { return type == DataType::real32 || type == DataType::real64; }

std::uint64_t extend(DataType type, std::uint64_t bits, std::size_t width) {
    if (width == 0) return 0;
    const std::size_t unused = 64 - std::min<std::size_t>(width, 64);
    if (is_signed(type)) return static_cast<std::uint64_t>(static_cast<std::int64_t>(bits << unused) >> unused);
    return bits << unused >> unused;
}

std::uint64_t bits_of(DataType type, std::span<const std::uint8_t> bytes) {
    const std::size_t size = std::min<std::size_t>(bytes.size(), 8);
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < size; ++i) bits |= std::uint64_t{bytes[i]} << (8 * i);
    return extend(type, bits, 8 * size);
}

Bytes bytes_of(std::uint64_t bits, std::size_t size) {
    Bytes bytes(size);
    for (std::uint8_t& byte : bytes) {
        byte = static_cast<std::uint8_t>(bits);
        bits >>= 8;
    }
    return bytes;
}

double to_double(DataType type, std::uint64_t bits) {
    if (type == DataType::real32) return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    if (type == DataType::real64) return std::bit_cast<double>(bits);
    return is_signed(type) ? static_cast<double>(static_cast<std::int64_t>(bits)) : static_cast<double>(bits);
}

bool is_less(DataType type, std::uint64_t a, std::uint64_t b) {
    if (is_real(type)) return to_double(type, a) < to_double(type, b);
    return is_signed(type) ? static_cast<std::int64_t>(a) < static_cast<std::int64_t>(b) : a < b;
}

std::string number_text(DataType type, std::uint64_t bits) {
    if (is_real(type)) return fmt::format("{:g}", to_double(type, bits));
    return is_signed(type) ? std::to_string(static_cast<std::int64_t>(bits)) : std::to_string(bits);
}

}  // namespace canrig::canopen
