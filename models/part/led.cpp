#include "models/part/led.h"

#include <array>

namespace canrig::models {

void add_led(Part& part, const std::string& name, const std::string& help, const std::function<LedPattern()>& pattern) {
    constexpr std::array<std::string_view, 4> colours{"off", "green", "red", "orange"};
    constexpr std::array<std::string_view, 7> blinks{"off",          "on",           "flickering",  "blinking",
                                                     "single_flash", "double_flash", "triple_flash"};
    part.add_state(name, colours, help + ", at this instant", [&part, pattern] {
        const LedPattern both = pattern();
        return (canopen::is_lit(both.green, part.now()) ? 1U : 0U) + (canopen::is_lit(both.red, part.now()) ? 2U : 0U);
    });
    part.add_state(name + "_green", blinks, "Its green pattern",
                   [pattern] { return static_cast<std::size_t>(pattern().green); });
    part.add_state(name + "_red", blinks, "Its red pattern",
                   [pattern] { return static_cast<std::size_t>(pattern().red); });
}

}  // namespace canrig::models
