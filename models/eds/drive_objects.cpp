#include "models/eds/drive_objects.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "bus/canopen/cob_id.h"

namespace canrig::models::eds {
namespace {

using namespace canopen;
using std::int16_t;
using std::uint16_t;
using std::uint32_t;

constexpr double no_ramp = 1e12;
constexpr uint32_t velocity_mode_supported = 1U << 1;

Dictionary profile_objects() {
    constexpr Flags setting = rw | stored;
    constexpr drive::OptionCodes codes;
    Dictionary od;
    od.add<uint32_t>({0x1014}, "COB-ID EMCY message", setting | plus_node_id, predefined::emcy);
    od.add<int16_t>({0x6007}, "Abort connection option code", setting, codes.abort_connection);
    od.add<uint16_t>({0x603F}, "Error code", ro | in_tpdo);
    od.add<uint16_t>({0x6040}, "Controlword", rw | in_rpdo);
    od.add<uint16_t>({0x6041}, "Statusword", ro | in_tpdo);
    od.add<int16_t>({0x6042}, "vl target velocity", rw | in_rpdo);
    od.add<int16_t>({0x6043}, "vl velocity demand", ro | in_tpdo);
    od.add<int16_t>({0x6044}, "vl velocity actual value", ro | in_tpdo);
    od.add_array(0x6046, "vl velocity min max amount");
    od.add<uint32_t>({0x6046, 1}, "vl velocity min amount", setting);
    od.add<uint32_t>({0x6046, 2}, "vl velocity max amount", setting, 3000);
    const auto add_ramp = [&](uint16_t index, const std::string& name, uint32_t rpm_per_s) {
        od.add_record(index, name);
        od.add<uint32_t>({index, 1}, name + " delta speed", setting, rpm_per_s);
        od.add<uint16_t>({index, 2}, name + " delta time", setting, 1);
    };
    add_ramp(0x6048, "vl velocity acceleration", 1000);
    add_ramp(0x6049, "vl velocity deceleration", 1000);
    add_ramp(0x604A, "vl velocity quick stop", 5000);
    od.add<int16_t>({0x605A}, "Quick stop option code", setting, codes.quick_stop);
    od.add<int16_t>({0x605B}, "Shutdown option code", setting, codes.shutdown);
    od.add<int16_t>({0x605C}, "Disable operation option code", setting, codes.disable_operation);
    od.add<int16_t>({0x605D}, "Halt option code", setting, codes.halt);
    od.add<int16_t>({0x605E}, "Fault reaction option code", setting, codes.fault_reaction);
    od.add<std::int8_t>({0x6060}, "Modes of operation", setting | in_rpdo, velocity_mode);
    od.add<std::int8_t>({0x6061}, "Modes of operation display", ro | in_tpdo, velocity_mode);
    od.add<uint32_t>({0x6502}, "Supported drive modes", ro, velocity_mode_supported);
    return od;
}

/// True if that changed it
bool update(Entry<std::int64_t> entry, std::int64_t value) {
    Variable& variable = entry.variable();
    const std::uint64_t before = variable.bits;
    variable.bits = extend(variable.type, static_cast<std::uint64_t>(value), 8 * size_of(variable.type));
    return variable.bits != before;
}

}  // namespace

void add_drive_objects(canopen::eds::Sheet& sheet) {
    const Dictionary profile = profile_objects();
    std::string added;
    for (const auto& [address, variable] : profile.variables()) {
        const Object& object = profile.objects().at(address.index);
        if (object.kind != ObjectKind::variable && address.sub == 0) {
            if (sheet.od.has(address.index)) continue;
            object.kind == ObjectKind::array ? sheet.od.add_array(address.index, object.name)
                                             : sheet.od.add_record(address.index, object.name);
        } else if (sheet.od.find(address) != nullptr) {
            sheet.assume(address, variable.default_bits, variable.flags & plus_node_id);
        } else {
            sheet.od.add(variable);
            added += address.sub == 0 ? fmt::format(" {:04X}", address.index) : " " + to_string(address);
        }
    }
    if (!added.empty())
        sheet.findings.push_back({0, "drive objects", "a drive needs these, so they are added:" + added});
    if ((sheet.od.find({0x6502})->default_bits & velocity_mode_supported) == 0) {
        sheet.findings.push_back({sheet.source({0x6502}).line, "drive modes",
                                  "6502:00: it does not list velocity mode (2), the only one that is modelled"});
    }
    // A drive must not start by itself because parameters were stored while it ran.
    for (const Address address : {Address{0x6040}, Address{0x6042}}) sheet.od.find(address)->flags &= ~stored;
}

DriveObjects::DriveObjects(Dictionary& od)
    : error_code{od.find({0x603F})},
      controlword{od.find({0x6040})},
      mode{od.find({0x6060})},
      statusword_{od.find({0x6041})},
      target_{od.find({0x6042})},
      demand_{od.find({0x6043})},
      actual_{od.find({0x6044})},
      mode_display_{od.find({0x6061})},
      option_codes_{od.entry<int16_t>({0x6007}), od.entry<int16_t>({0x605A}), od.entry<int16_t>({0x605B}),
                    od.entry<int16_t>({0x605C}), od.entry<int16_t>({0x605D}), od.entry<int16_t>({0x605E})},
      amounts_{od, 0x6046},
      acceleration_{od, 0x6048},
      deceleration_{od, 0x6049},
      quick_stop_{od, 0x604A},
      set_point_factor_{od, 0x604B},
      dimension_factor_{od, 0x604C} {}

double DriveObjects::Pair::ratio(double otherwise) const {
    if (first.get() == 0 || second.get() == 0) return otherwise;
    return static_cast<double>(first.get()) / static_cast<double>(second.get());
}

drive::OptionCodes DriveObjects::option_codes() const {
    const auto code = [this](std::size_t position) { return option_codes_.at(position).get(); };
    return {code(0), code(1), code(2), code(3), code(4), code(5)};
}

drive::VelocitySettings DriveObjects::velocity_settings() const {
    const auto rpm = [unit = dimension_factor_.ratio(1)](auto value) {
        return std::abs(static_cast<double>(value) * unit);
    };
    drive::VelocitySettings settings{.min_rpm = rpm(amounts_.first.get()),
                                     .acceleration = rpm(acceleration_.ratio(no_ramp)),
                                     .deceleration = rpm(deceleration_.ratio(no_ramp)),
                                     .quick_stop = rpm(quick_stop_.ratio(no_ramp))};
    if (amounts_.second.get() != 0) settings.max_rpm = rpm(amounts_.second.get());
    return settings;
}

double DriveObjects::target_rpm() const {
    return static_cast<double>(target_.get()) * set_point_factor_.ratio(1) * dimension_factor_.ratio(1);
}

bool DriveObjects::publish(uint16_t statusword, double demand_rpm, double speed_rpm) const {
    const auto in_units = [this](double rpm) {
        return std::lround(std::clamp(rpm / dimension_factor_.ratio(1), -32768.0, 32767.0));
    };
    bool changed = update(statusword_, statusword);
    changed |= update(demand_, in_units(demand_rpm));
    changed |= update(actual_, in_units(speed_rpm));
    changed |= update(mode_display_, mode.get());
    return changed;
}

}  // namespace canrig::models::eds
