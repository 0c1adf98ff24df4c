#include "models/plant/supply.h"

#include <algorithm>

namespace canrig::models {

Supply::Supply(const Setup& setup)
    : Part{setup},
      resistance_{setup.parameters.get("resistance", "Of the source and its cable", Number{"ohm", 0, 1000}, 0.05)} {
    add_input("open_circuit_voltage", {"V", 0, 1000}, "Its voltage without a load", open_circuit_voltage_);
    add_input("current", {"A", -10'000, 10'000}, "What is drawn from it", current_);
    add_signal("voltage", "V", "At its terminals",
               [this] { return std::max(0.0, open_circuit_voltage_ - resistance_ * current_); });
}

}  // namespace canrig::models
