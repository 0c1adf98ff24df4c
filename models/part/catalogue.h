#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "models/part/part.h"

namespace canrig::models {

struct Model {
    enum class Section : std::uint8_t { bus, nodes, plant };

    std::string_view name;
    Section section;
    std::string_view summary;
    std::unique_ptr<Part> (*make)(const Setup&);
};

std::span<const Model> catalogue();

/// Its key in a scenario
constexpr std::string_view to_string(Model::Section section) {
    if (section == Model::Section::bus) return "bus";
    return section == Model::Section::nodes ? "nodes" : "plant";
}

}  // namespace canrig::models
