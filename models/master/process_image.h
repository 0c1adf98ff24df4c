#pragma once

#include <cstdint>
#include <functional>

#include "bus/canopen/dictionary.h"
#include "models/part/part.h"

namespace canrig::models {

/// A master's PDOs. Each mapped value gets a name from the scenario: one that it transmits becomes an input, and one
/// that it receives a signal.
class ProcessImage {
public:
    /// Reads the parameters `transmit` and `receive`. `on_change` is called after an input has changed.
    ProcessImage(Part& master, canopen::Dictionary& od, Fields& parameters, std::function<void()> on_change);

private:
    void add_pdo(Fields& fields, bool transmits);
    std::uint32_t add_value(const Value& name, const Value& type_name, bool transmits);

    Part& master_;
    canopen::Dictionary& od_;
    std::function<void()> on_change_;
    unsigned tpdos_ = 0;
    unsigned rpdos_ = 0;
    std::uint16_t next_index_ = 0x2000;
};

/// For the objects that count in milliseconds. Throws InputError rather than round.
std::uint16_t whole_milliseconds(Time span, const Place& place, std::string_view label);

}  // namespace canrig::models
