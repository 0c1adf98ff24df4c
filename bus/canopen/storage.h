#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "bus/canopen/service.h"

namespace canrig::canopen {

/// What a node needs before it has a dictionary
struct NetworkSettings {
    std::uint8_t node_id = unconfigured;
    std::uint32_t bitrate = 0;

    bool operator==(const NetworkSettings&) const = default;
};

/// What outlives a power cut
struct Memory {
    NetworkSettings network;
    /// Only values that differ from their default, so that an untouched COB-ID follows the node-ID
    std::map<Address, Bytes> values;
    /// Called after the device has written to it
    std::function<void()> on_change = [] {};
};

struct IndexRange {
    std::uint16_t first = 0;
    std::uint16_t last = 0;

    bool holds(std::uint16_t index) const { return index >= first && index <= last; }
};

inline constexpr IndexRange all_objects{0x0000, 0xFFFF};
inline constexpr IndexRange communication_objects{0x1000, 0x1FFF};

struct StorageOptions {
    /// The sub-indices of 1010h and 1011h that work: 1 all, 2 communication, 3 application, 4 manufacturer
    std::vector<std::uint8_t> save_groups{1, 2, 3, 4};
    std::vector<std::uint8_t> restore_groups{1, 2, 3, 4};
    std::vector<std::uint16_t> never_restored;
    bool locked_while_operational = false;
    Time write_time = 10ms;
};

/// Store parameters 1010h and restore defaults 1011h. Restored defaults apply from the next reset on.
class Storage {
public:
    static constexpr std::uint32_t save_signature = 0x6576'6173;
    static constexpr std::uint32_t load_signature = 0x6461'6F6C;

    Storage(Context& node, Memory& memory, StorageOptions options, std::function<void()> on_saved);

    /// Gives the objects their stored values, or else their defaults.
    void load(IndexRange range);
    void save(IndexRange range);

private:
    void add_command(Address address, const std::vector<std::uint8_t>& groups, std::uint32_t signature,
                     const std::function<void(IndexRange)>& command);
    void restore(IndexRange range);

    Context& node_;
    Memory& memory_;
    StorageOptions options_;
    std::function<void()> on_saved_;
};

}  // namespace canrig::canopen
