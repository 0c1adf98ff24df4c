#include "bus/core/time.h"

#include <fmt/core.h>

namespace canrig {

std::string format_span(Time span) {
    const double seconds = to_seconds(span);
    if (span >= 1s || span == 0s) return fmt::format("{:.7g} s", seconds);
    if (span >= 1ms) return fmt::format("{:.6g} ms", seconds * 1e3);
    if (span >= 1us) return fmt::format("{:.6g} us", seconds * 1e6);
    return fmt::format("{:.6g} ns", seconds * 1e9);
}

std::string format_seconds(Time time, int decimals) {
    std::int64_t per_second = 1;
    for (int i = 0; i < decimals; ++i) per_second *= 10;
    const Time unit = Time{1s} / per_second;
    const std::int64_t units = (time + unit / 2) / unit;
    return fmt::format("{}.{:0{}}", units / per_second, units % per_second, decimals);
}

}  // namespace canrig
