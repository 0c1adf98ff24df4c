#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sim/scenario/feed.h"
#include "sim/scenario/variables.h"
#include "sim/steps/step.h"

namespace canrig::sim {

/// What the command line says in place of the file
struct Overrides {
    std::optional<std::uint64_t> seed;
    std::optional<Time> duration;
    Assignments variables;
};

/// A scenario that has been checked as a whole, with its network built and ready to run
struct Scenario {
    std::string path;
    std::string name;
    std::optional<Time> duration;
    std::unique_ptr<Stage> stage;
    std::vector<Feed> connections;
    std::vector<Expression> record;
    std::vector<Expression> always;
    std::vector<Step> steps;
};

/// Throws InputError.
Scenario load_scenario(const std::string& path, const Overrides& overrides);

}  // namespace canrig::sim
