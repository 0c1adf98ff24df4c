#pragma once

#include <string>
#include <vector>

#include "sim/scenario/network.h"

namespace canrig::sim {

/// What a model says of itself, found by making one with its defaults
struct Description {
    struct Operation {
        std::string name;
        std::string help;
        std::vector<models::FieldInfo> arguments;
    };

    explicit Description(const models::Model& described);

    const models::Model& model;
    std::vector<models::FieldInfo> parameters;
    std::vector<models::FieldInfo> inputs;
    std::vector<models::FieldInfo> signals;  ///< Without the inputs
    std::vector<Operation> faults;
    std::vector<Operation> actions;
};

std::string catalogue_text();
std::string to_text(const Description& description);
std::string catalogue_json();
std::string to_json(const Description& description);

}  // namespace canrig::sim
