#include "models/swd/protection.h"

#include <fmt/core.h>

#include <algorithm>

namespace canrig::models::swd {
namespace {

using canopen::ErrorClass;

enum class Side : std::uint8_t { below, above };

struct Threshold {
    std::uint16_t code;
    ErrorClass error_class;
    double (*measure)(const Vitals&);
    Side side;
    double limit;
    Time delay;
    std::string_view text;  ///< With places for the value and the limit
};

constexpr double voltage(const Vitals& vitals) { return vitals.supply_voltage; }
constexpr double current(const Vitals& vitals) { return vitals.current; }
constexpr double winding(const Vitals& vitals) { return vitals.winding_c; }
constexpr double power_stage(const Vitals& vitals) { return vitals.power_stage_c; }
constexpr double electronics(const Vitals& vitals) { return vitals.electronics_c; }
constexpr double stall(const Vitals& vitals) { return vitals.stalled ? vitals.current : 0; }

constexpr ErrorClass tripping = ErrorClass::application;
constexpr ErrorClass alert = ErrorClass::warning;

constexpr std::array<Threshold, 10> thresholds{{
    {0x3221, tripping, voltage, Side::below, 14, 0s,
     "undervoltage, the supply is at {:.3g} V and must not be below {} V"},
    {0x3222, alert, voltage, Side::below, 16, 1s, "undervoltage alert, the supply is at {:.3g} V, below {} V for 1 s"},
    {0x3211, tripping, voltage, Side::above, 34, 0s,
     "overvoltage, the supply is at {:.3g} V and must not be above {} V"},
    {0x3212, alert, voltage, Side::above, 32, 1s, "overvoltage alert, the supply is at {:.3g} V, above {} V for 1 s"},
    {0x2221, tripping, current, Side::above, 30, 0s,
     "overcurrent, the bridge carries {:.3g} A and must not exceed {} A"},
    {0x2222, alert, current, Side::above, 25, 1s, "overcurrent alert, the bridge carries {:.3g} A, above {} A for 1 s"},
    {0x4000, tripping, electronics, Side::above, 125, 0s,
     "overtemperature, the electronics are at {:.4g} °C, above {} °C"},
    {0x4210, tripping, power_stage, Side::above, 135, 0s, "overtemperature, the bridge is at {:.4g} °C, above {} °C"},
    {0x4310, tripping, winding, Side::above, 130, 0s, "overtemperature, the winding is at {:.4g} °C, above {} °C"},
    {0x7121, tripping, stall, Side::above, 0, 2s,
     "motor blocked, it has stood for 2 s at its current limit of {:.3g} A"},
}};

std::string cause_of(const Threshold& threshold, const Vitals& vitals) {
    return fmt::format(fmt::runtime(threshold.text), threshold.measure(vitals), threshold.limit);
}

}  // namespace

bool Protection::check(const Vitals& vitals, Time now, canopen::Emcy& emcy) {
    static_assert(thresholds.size() == threshold_count);
    vitals_ = vitals;
    bool changed = false;
    for (std::size_t i = 0; i < threshold_count; ++i) {
        const Threshold& threshold = thresholds[i];
        Watch& watch = watches_[i];
        const double value = threshold.measure(vitals);
        const bool crossed = threshold.side == Side::below ? value < threshold.limit : value > threshold.limit;
        watch.since = crossed ? std::min(watch.since, now) : never;
        const bool due = crossed && now - watch.since >= threshold.delay;
        if (due == watch.raised) continue;
        watch.raised = due;
        changed = true;
        if (due) {
            emcy.raise({threshold.code, cause_of(threshold, vitals), threshold.error_class});
        } else {
            emcy.clear(threshold.code);
        }
    }
    return changed;
}

bool Protection::quiet() const {
    return std::ranges::all_of(watches_, [](const Watch& watch) { return watch.since == never; });
}

bool Protection::warning() const {
    for (std::size_t i = 0; i < threshold_count; ++i) {
        if (watches_[i].raised && thresholds[i].error_class == alert) return true;
    }
    return false;
}

std::string Protection::fault_cause() const {
    for (std::size_t i = 0; i < threshold_count; ++i) {
        if (watches_[i].raised && thresholds[i].error_class == tripping) return cause_of(thresholds[i], vitals_);
    }
    return {};
}

}  // namespace canrig::models::swd
