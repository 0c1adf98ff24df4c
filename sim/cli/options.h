#pragma once

#include <string>
#include <vector>

#include "sim/live/live_run.h"
#include "sim/record/recordings.h"
#include "sim/scenario/scenario.h"

namespace canrig::sim {

struct Options {
    enum class Command : std::uint8_t { run, check, describe, eds, print };

    Command command = Command::print;
    std::string text;                    ///< The help or the version, for `print`
    std::vector<std::string> arguments;  ///< Scenarios, or a model
    Overrides overrides;
    RecordingPaths recordings;
    LiveOptions live;
    bool json = false;
};

/// Takes the words after the program's name. Throws InputError.
Options parse_options(const std::vector<std::string>& words);

}  // namespace canrig::sim
