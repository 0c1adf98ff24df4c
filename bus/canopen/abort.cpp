#include "bus/canopen/abort.h"

#include <fmt/core.h>

namespace canrig::canopen {

std::string to_string(Abort code) { return fmt::format("{:08X}", static_cast<std::uint32_t>(code)); }

std::string_view meaning(Abort code) {
    switch (code) {
        case Abort::none: return "no error";
        case Abort::toggle: return "toggle bit did not alternate";
        case Abort::timeout: return "time-out";
        case Abort::command: return "unknown or unexpected command";
        case Abort::block_size: return "bad block size";
        case Abort::sequence: return "bad sequence number";
        case Abort::crc: return "wrong CRC";
        case Abort::out_of_memory: return "out of memory";
        case Abort::unsupported_access: return "access not supported";
        case Abort::write_only: return "read of a write-only object";
        case Abort::read_only: return "write to a read-only object";
        case Abort::no_object: return "no such object";
        case Abort::not_mappable: return "object cannot be mapped";
        case Abort::pdo_too_long: return "mapping is longer than a PDO";
        case Abort::incompatible_parameters: return "parameters do not fit together";
        case Abort::incompatible_device: return "incompatibility inside the device";
        case Abort::hardware: return "hardware error";
        case Abort::length: return "wrong length";
        case Abort::too_long: return "data too long";
        case Abort::too_short: return "data too short";
        case Abort::no_subindex: return "no such sub-index";
        case Abort::value: return "value not allowed";
        case Abort::too_high: return "value too high";
        case Abort::too_low: return "value too low";
        case Abort::max_below_min: return "maximum is below minimum";
        case Abort::no_connection: return "no SDO connection available";
        case Abort::general: return "general error";
        case Abort::not_stored: return "data cannot be taken or stored";
        case Abort::local_control: return "refused under local control";
        case Abort::device_state: return "refused in the device's present state";
        case Abort::no_dictionary: return "no dictionary";
        case Abort::no_data: return "no data available";
    }
    return "not a code of CiA 301";
}

}  // namespace canrig::canopen
