#pragma once

#include <string>
#include <utility>
#include <vector>

#include "models/part/value.h"

namespace canrig::sim {

/// NAME and VALUE of each --set
using Assignments = std::vector<std::pair<std::string, std::string>>;

/// Replaces each $name in a scenario by its value in `vars`, or in `assignments` if that has one. Alone it may stand
/// for a list or a map too, and within a text for that piece of it. $$ is a dollar sign. Throws InputError.
void substitute_variables(models::Value& scenario, const Assignments& assignments);

}  // namespace canrig::sim
