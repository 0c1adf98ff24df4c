#include <fmt/core.h>

#include "bus/canopen/standard_objects.h"
#include "models/scw100/objects.h"

namespace canrig::models::scw100 {
namespace {

using namespace canopen;
using std::uint16_t;
using std::uint32_t;
using std::uint8_t;

constexpr uint32_t vendor_id = 0x123;
constexpr uint32_t product_code = 0x1200;
constexpr uint8_t heartbeat_consumers = 4;
constexpr uint8_t mapping_entries = 4;
constexpr uint8_t change_of_state = 255;

/// §8.3.3, §8.5.2 and §8.5.3. In 1016h the time is the lower half.
Verdict check_time(uint32_t value) {
    return (value & 0xFFFFU) != 1 ? accept() : refuse(Abort::too_low, "the shortest time is 2 ms, and 0 is off");
}

Verdict check_remote_bit(uint32_t cob_id) {
    if ((cob_id & CobId::no_rtr_bit) == 0) return accept();
    return refuse(Abort::value, "bit 30 of a PDO's COB-ID must stay 0");  // Table 8.8
}

void add_pdo(Dictionary& od, uint16_t first, unsigned number, uint32_t cob_id, const std::vector<uint16_t>& words) {
    const auto index = static_cast<uint16_t>(first + number - 1);
    const std::string name = fmt::format("{}PDO {}", first == first_tpdo ? 'T' : 'R', number);
    od.add_record(index, name + " communication parameter");
    od.add<uint32_t>({index, 1}, "COB-ID", rw | plus_node_id, cob_id).check(check_remote_bit);
    od.add<uint8_t>({index, 2}, "Transmission type", rw, transmission::on_event);
    if (first == first_tpdo) {
        od.add<uint16_t>({index, 3}, "Inhibit time", rw);
        od.add<uint8_t>({index, 4}, "Compatibility entry", rw);
        od.add<uint16_t>({index, 5}, "Event timer", rw).check(check_time);
    }
    const auto mapping = static_cast<uint16_t>(index + mapping_offset);
    od.add_record(mapping, name + " mapping parameter");
    od.add<uint8_t>({mapping, 0}, "Number of mapped objects", rw, static_cast<uint8_t>(words.size()));
    for (uint8_t sub = 1; sub <= mapping_entries; ++sub) {
        od.add<uint32_t>({mapping, sub}, fmt::format("Mapping entry {}", sub), rw,
                         sub <= words.size() ? mapped({words[sub - 1U]}, 16) : 0);
    }
}

}  // namespace

void add_communication_objects(Dictionary& od, uint16_t firmware_version, uint32_t serial) {
    add_identity(od, 0, {vendor_id, product_code, firmware_version, serial});
    add_sync(od, false);
    add_guarding(od);
    add_heartbeat_consumers(od, heartbeat_consumers);
    add_heartbeat_producer(od, 0);
    add_sdo_server(od, 1);
    od.entry<uint16_t>({0x100C}).check(check_time);
    od.entry<uint16_t>({0x1017}).check(check_time);
    for (uint8_t sub = 1; sub <= heartbeat_consumers; ++sub) od.entry<uint32_t>({0x1016, sub}).check(check_time);

    add_pdo(od, first_rpdo, 1, predefined::rpdo(1), {0x244C, 0x2451, 0x2456});
    add_pdo(od, first_rpdo, 2, predefined::rpdo(2), {});
    for (unsigned number = 1; number <= 3; ++number) add_pdo(od, first_tpdo, number, predefined::tpdo(number), {});
    add_pdo(od, first_tpdo, 4, predefined::tpdo(4), {0x20C8, 0x20C9, 0x20CA, 0x20CB});
    // The manual gives TPDO 5 the identifier of the SDO answer.
    add_pdo(od, first_tpdo, 5, CobId::invalid_bit | predefined::sdo_response, {});

    for (auto& [address, variable] : od.variables()) {
        if (communication_objects.holds(address.index)) variable.flags &= ~stored;  // §8.6
    }
}

NodeOptions stack_options() {
    NodeOptions options{.acceptance_filter = true};
    options.lss.reset();
    options.bus_off_changes_state = false;
    options.sdo.block_transfer = false;
    options.pdo.dummy_entries = false;
    options.pdo.mapping_needs_invalid_pdo = false;
    options.pdo.sends_on_change = [](uint8_t type, bool /*has_timer*/) { return type == change_of_state; };
    return options;
}

}  // namespace canrig::models::scw100
