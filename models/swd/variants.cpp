#include "models/swd/variants.h"

#include <array>

namespace canrig::models::swd {

std::span<const Variant> variants() {
    static constexpr std::array<Variant, 10> table{{
        {"core", 1, false, "ezSWDcore.0/C", 1, 1, 1.0, 29.2, 0, 0},
        {"core", 4, false, "ezSWDcore.4/C", 4, 1, 0.75, 29.2, 0, 0},
        {"core", 14, true, "ezSWDcore.14/C", 63 * 63, 17 * 17, 0.75, 29.2, 0, 0},
        {"core", 25, false, "ezSWDcore.25/C", 25, 1, 0.75, 29.2, 0, 0},
        {"core", 50, false, "ezSWDcore.50/C", 50, 1, 0.75, 29.2, 0, 0},
        {"core", 100, false, "ezSWDcore.100/C", 100, 1, 0.75, 29.2, 0, 0},
        {"125", 4, true, "ezSWD125IM.4/C", 62, 17, 1.0, 29.0, 0.125, 0.004},
        {"125", 14, false, "ezSWD125IM.14/C", 14, 1, 1.0, 29.0, 0.125, 0.004},
        {"150", 14, true, "ezSWD150IH.14/C", 63 * 63, 17 * 17, 1.0, 26.7, 0.150, 0.012},
        {"150", 25, false, "ezSWD150IH.25/C", 25, 1, 1.0, 26.7, 0.150, 0.012},
    }};
    return table;
}

BldcData motor_data(const Variant& variant) {
    return {.resistance = 0.2,
            .inductance = 0.3e-3,
            .torque_constant = 0.125,
            .current_limit = variant.current_limit,
            .pole_pairs = 5,
            .thermal_resistance = 0.9,
            .thermal_time_constant = 600};
}

}  // namespace canrig::models::swd
