#include "models/swd/objects.h"

namespace canrig::models::swd {
namespace {

using namespace canopen;
using std::int16_t;
using std::int32_t;
using std::uint16_t;
using std::uint32_t;
using std::uint8_t;

constexpr Flags mappable_setting = rw | stored | in_rpdo;

void add_fraction(Dictionary& od, uint16_t index, std::string name, std::string over, uint32_t numerator,
                  std::string under, uint32_t denominator) {
    od.add_array(index, std::move(name));
    od.add<uint32_t>({index, 1}, std::move(over), ro, numerator);
    od.add<uint32_t>({index, 2}, std::move(under), ro, denominator);
}

void add_fixed_objects(Dictionary& od, const Variant& variant) {
    od.add<int16_t>({0x6007}, "Abort connection option code", ro, 2);
    od.add<int16_t>({0x605A}, "Quick stop option code", ro, 6);
    od.add<int16_t>({0x605B}, "Shutdown option code", ro, 0);
    od.add<int16_t>({0x605C}, "Disable operation option code", ro, 0);
    od.add<int16_t>({0x605D}, "Halt option code", ro, 1);
    od.add<int16_t>({0x605E}, "Fault reaction option code", ro, 0);

    // §10.1 lists both as U32, and CiA 402 as INTEGER8. A request of 0 leaves 6061h as it is.
    od.add<std::int8_t>({0x6060}, "Modes of operation", rw | stored | any_size, 2)
        .limits(0, 2)
        .check([](std::int8_t mode) {
            return mode != 1 ? accept() : refuse(Abort::value, "the only mode of operation is 2, velocity mode");
        });
    od.add<std::int8_t>({0x6061}, "Modes of operation display", ro, 2);
    od.add<uint32_t>({0x6502}, "Supported drive modes", ro, 2);

    add_fraction(od, 0x608F, "Position encoder resolution", "Encoder increments", increments_per_turn,
                 "Motor revolutions", 1);
    add_fraction(od, 0x6091, "Gear ratio", "Motor revolutions", variant.motor_turns, "Shaft revolutions",
                 variant.output_turns);
    od.add<uint16_t>({0x6402}, "Motor type", ro, 0x0B);  // Brushless with permanent magnets, trapezoidal
    add_fraction(od, 0x208F, "Accurate position resolution", "Accurate increments",
                 increments_per_turn * steps_per_increment, "Motor revolutions", 1);
    add_fraction(od, 0x6090, "Velocity encoder resolution", "Encoder increments per second", increments_per_turn,
                 "Motor revolutions per second", 1);
    add_fraction(od, 0x6092, "Feed constant", "Feed", 1, "Shaft revolutions", 1);
}

void add_catalogue_objects(Dictionary& od, const Variant& variant) {
    constexpr std::string_view web_address = "https://ez-wheel.com/en";
    constexpr uint32_t service_hours = 5 * 365 * 24;  // §3.3
    od.add_text({0x6403}, "Motor catalogue number", ro, variant.product_id);
    od.add_text({0x6404}, "Motor manufacturer", ro, "ez-Wheel");
    od.add_text({0x6405}, "http motor catalogue address", ro, web_address);
    od.add({.address{0x6406}, .name = "Motor calibration date", .type = DataType::time_of_day});
    od.add<uint32_t>({0x6407}, "Motor service period", ro, service_hours);
    od.add_text({0x6503}, "Drive catalogue number", ro, variant.product_id);
    od.add_text({0x6505}, "http drive catalogue address", ro, web_address);
}

}  // namespace

RampObjects::RampObjects(Dictionary& od, uint16_t index, const std::string& name, uint32_t factory_speed) {
    od.add_record(index, name);
    delta_speed =
        od.add<uint32_t>({index, 1}, name + " delta speed", mappable_setting, factory_speed).limits(1, 10'000);
    delta_time = od.add<uint16_t>({index, 2}, name + " delta time", mappable_setting, 1).limits(1, 100);
}

template <typename T>
FactorObjects<T>::FactorObjects(Dictionary& od, uint16_t index, const std::string& name) {
    const auto not_zero = [](T value) { return value != 0 ? accept() : refuse(Abort::value, "a factor cannot be 0"); };
    od.add_array(index, name);
    numerator = od.add<T>({index, 1}, name + " numerator", mappable_setting, 1).check(not_zero);
    denominator = od.add<T>({index, 2}, name + " denominator", mappable_setting, 1).check(not_zero);
}

DriveObjects::DriveObjects(Dictionary& od, const Variant& variant)
    : error_code{od.add<uint16_t>({0x603F}, "Error code", ro | in_tpdo)},
      controlword{od.add<uint16_t>({0x6040}, "Controlword", rw | in_rpdo)},
      statusword{od.add<uint16_t>({0x6041}, "Statusword", ro | in_tpdo)},
      target_velocity{od.add<int16_t>({0x6042}, "vl target velocity", rw | in_rpdo)},
      velocity_demand{od.add<int16_t>({0x6043}, "vl velocity demand", ro | in_tpdo)},
      vl_velocity_actual{od.add<int16_t>({0x6044}, "vl velocity actual value", ro | in_tpdo)},
      position{od.add<int32_t>({0x6064}, "Position value", ro | in_tpdo)},
      accurate_position{od.add<int32_t>({0x2064}, "Accurate position value", ro | in_tpdo)},
      velocity_actual{od.add<int32_t>({0x606C}, "Velocity actual value", ro | in_tpdo)},
      polarity{od.add<uint8_t>({0x607E}, "Polarity", mappable_setting)},
      acceleration{od, 0x6048, "vl velocity acceleration", 500},
      deceleration{od, 0x6049, "vl velocity deceleration", 500},
      quick_stop{od, 0x604A, "vl velocity quick stop", 1000},
      set_point_factor{od, 0x604B, "vl set-point factor"},
      dimension_factor{od, 0x604C, "vl dimension factor"},
      use_internal_brake{od.add<bool>({0x2050}, "cia402_use_internal_brake", rw | stored)},
      pid_p{od.add<uint32_t>({0x2155}, "motctrl_speed_pid_p", rw | stored, 200)},
      pid_i{od.add<uint32_t>({0x2156}, "motctrl_speed_pid_i", rw | stored, 10)},
      pid_d{od.add<uint32_t>({0x2157}, "motctrl_speed_pid_d", rw | stored, 0)},
      pid_tw_ms{od.add<uint32_t>({0x2158}, "motctrl_speed_pid_tw", rw | stored, 316)},
      pid_tn_ms{od.add<uint32_t>({0x2159}, "motctrl_speed_pid_tn", rw | stored, 300)} {
    polarity.check([](uint8_t bits) {
        return (bits & 0x3FU) == 0 ? accept()
                                   : refuse(Abort::value, "polarity has only bit 6, velocity, and 7, position");
    });
    od.add_array(0x6046, "vl velocity min max amount");
    min_amount = od.add<uint32_t>({0x6046, 1}, "vl velocity min amount", mappable_setting, 30).limits(30, 1800);
    max_amount = od.add<uint32_t>({0x6046, 2}, "vl velocity max amount", mappable_setting, 1800).limits(30, 1800);
    add_fixed_objects(od, variant);
    add_catalogue_objects(od, variant);
}

std::vector<Variable*> DriveObjects::configuration() const {
    const auto all = [](const auto&... entries) { return std::vector{&entries.variable()...}; };
    return all(polarity, min_amount, max_amount, acceleration.delta_speed, acceleration.delta_time,
               deceleration.delta_speed, deceleration.delta_time, quick_stop.delta_speed, quick_stop.delta_time,
               set_point_factor.numerator, set_point_factor.denominator, dimension_factor.numerator,
               dimension_factor.denominator, use_internal_brake, pid_p, pid_i, pid_d, pid_tw_ms, pid_tn_ms);
}

}  // namespace canrig::models::swd
