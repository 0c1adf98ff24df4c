#pragma once

#include <cstddef>
#include <optional>

#include "bus/can/port.h"
#include "models/part/fields.h"

namespace canrig::models {

/// The tap of the node in the field `node`, if that is given
inline std::optional<std::size_t> read_victim(Fields& fields, const can::Bus& bus) {
    Choice nodes;
    for (const can::Port* port : bus.ports()) nodes.names.push_back(port->name());
    const auto name = fields.maybe("node", "Only this node sees it. The default is all", Structure{"node"});
    return name ? std::optional{nodes.read(*name, "node")} : std::nullopt;
}

}  // namespace canrig::models
