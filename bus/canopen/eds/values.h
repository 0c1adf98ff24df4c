#pragma once

// The notations for values in an EDS

#include <cstdint>
#include <optional>

#include "bus/canopen/data_type.h"
#include "bus/canopen/eds/ini.h"

namespace canrig::canopen::eds {

struct Formula {
    std::uint64_t bits = 0;
    bool plus_node_id = false;
    bool fits = true;  ///< Otherwise these are the lowest bits of what was written.
};

/// A number of this type, or a sum with $NODEID. Nothing, and a finding, for anything else.
std::optional<Formula> read_formula(const Key& key, DataType type, Findings& findings);

/// A count, a code or a flag. Nothing if the key is missing, or, with a finding, if it is not a number up to `highest`.
std::optional<std::uint32_t> read_unsigned(const Key* key, std::uint32_t highest, Findings& findings);

/// The value of a string or a domain
Bytes read_bytes(const Key& key, DataType type, Findings& findings);

}  // namespace canrig::canopen::eds
