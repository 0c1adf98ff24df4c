#include "models/twx/table_objects.h"

#include <fmt/core.h>

#include <limits>
#include <utility>

namespace canrig::models::twx {
namespace {

using namespace canopen;

constexpr std::uint16_t positions_index = 0x5320;
constexpr std::size_t most_positions = 126;
constexpr std::int32_t end_mark = -1;

drive::Output add_actual_position(Dictionary& od) {
    od.add<std::int32_t>({0x5324}, "Table actual position", ro | in_tpdo);
    return {od, {0x5324}};
}

}  // namespace

TableObjects::TableObjects(Dictionary& od, const Locks& locks, drive::ProfileObjects& profile,
                           std::function<Memory&()> memory, Reporter report)
    : profile_{profile},
      memory_{std::move(memory)},
      report_{std::move(report)},
      dimension_{od.add<std::uint32_t>({0x5321}, "Table dimension", live).on_write([this] { configure(); })},
      play_{od.add<std::uint32_t>({0x5322}, "Gear play compensation", live).on_write([this] { configure(); })},
      target_index_{od.add<std::int16_t>({0x5323}, "Rotary table target index", live & ~stored)},
      actual_{add_actual_position(od)} {
    od.add_array(positions_index, "Table positions array");
    count_ = od.add<std::uint8_t>({positions_index}, "Number of entries", ro);
    for (std::size_t place = 0; place < most_positions; ++place) {
        const auto entry = od.add<std::int32_t>({positions_index, static_cast<std::uint8_t>(place + 1)},
                                                fmt::format("Table position {}", place + 1), rw | stored, end_mark);
        locks.while_either(entry.variable());
        entry.limits(end_mark, std::numeric_limits<std::int32_t>::max()).guard([this, place](std::int32_t) {
            if (!downloading_ || place == 0 || place == positions_.size()) return accept();
            return refuse(Abort::device_state,
                          fmt::format("the positions come in order, and {:02X} is next", positions_.size() + 1));
        });
        entries_.push_back(entry.on_write([this, place] { on_position(place); }));
    }
}

void TableObjects::load() {
    positions_.clear();
    downloading_ = false;
    for (const Entry<std::int32_t>& entry : entries_) {
        if (entry.get() == end_mark) break;
        positions_.push_back(entry.get());
    }
    configure();
}

void TableObjects::on_position(std::size_t place) {
    const std::int32_t position = entries_[place].get();
    if (place == 0) {
        positions_.clear();
    } else if (!downloading_) {
        entries_[place].set(place < positions_.size() ? positions_[place] : end_mark);
        return report_("ignored",
                       fmt::format("the write to 5320:{:02X} has no effect: a download begins at 01", place + 1));
    }
    if (position != end_mark) positions_.push_back(position);
    downloading_ = position != end_mark && positions_.size() < most_positions;

    Memory& memory = memory_();
    for (std::size_t i = 0; i < most_positions; ++i) {
        const Variable& variable = entries_[i].variable();
        entries_[i].set(i < positions_.size() ? positions_[i] : end_mark);
        memory.values.erase(variable.address);
        if (!downloading_ && i < positions_.size()) memory.values[variable.address] = variable.value();
    }
    if (place == 0 || !downloading_) memory.on_change();
    if (!downloading_) report_("storage", fmt::format("stored the table's {} positions", positions_.size()));
    configure();
}

void TableObjects::configure() {
    settings_ = {.play = play_.get() / counts_per_turn};
    if (!downloading_) {
        for (const std::int32_t position : positions_) settings_.stations.push_back(position / counts_per_turn);
    }
    count_.set(static_cast<std::uint8_t>(settings_.stations.size()));
    profile_.set_lap(dimension_.get() / counts_per_turn);
}

}  // namespace canrig::models::twx
