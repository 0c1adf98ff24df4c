#pragma once

// The objects of CiA 301 and EN 50325-5, for dictionaries that are written in code

#include <cstdint>
#include <vector>

#include "bus/canopen/dictionary.h"
#include "bus/canopen/lss.h"
#include "bus/canopen/srdo_configuration.h"

namespace canrig::canopen {

/// 1000h, 1001h and 1018h, which every device has
void add_identity(Dictionary& od, std::uint32_t device_type, const lss::Identity& identity);
/// 1003h. `count_access` says whether it can be cleared.
void add_error_history(Dictionary& od, std::uint8_t entries, Flags count_access = rw);
/// 1005h, and for a producer 1006h and 1019h
void add_sync(Dictionary& od, bool producer);
/// 100Ch and 100Dh
void add_guarding(Dictionary& od);
/// 1010h and 1011h, with `groups` sub-indices each, of which those that are listed work
void add_storage(Dictionary& od, std::uint8_t groups, const std::vector<std::uint8_t>& saved,
                 const std::vector<std::uint8_t>& restored);
/// 1016h
void add_heartbeat_consumers(Dictionary& od, std::uint8_t entries);
/// 1017h
void add_heartbeat_producer(Dictionary& od, std::uint16_t period_ms);
/// 1200h for number 1, which is the predefined server. Further ones are off.
void add_sdo_server(Dictionary& od, std::uint8_t number);

struct PdoDefaults {
    std::uint32_t cob_id = 0;
    std::uint8_t type = 0xFF;
    std::vector<std::uint32_t> mapping;
    std::uint16_t event_ms = 0;
    Flags cob_id_flags = 0;  ///< `plus_node_id`, if the identifier follows it
    std::uint8_t most_entries = 8;
    bool has_sync_start = false;
};

/// Numbers count from 1.
void add_rpdo(Dictionary& od, unsigned number, const PdoDefaults& pdo);
void add_tpdo(Dictionary& od, unsigned number, const PdoDefaults& pdo);

/// An SRDO with a fixed mapping, and its signature in 13FFh. The first also adds 13FEh, with the value A5h.
void add_srdo(Dictionary& od, std::uint8_t number, const SrdoParameters& srdo);

}  // namespace canrig::canopen
