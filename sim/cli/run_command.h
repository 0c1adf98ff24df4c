#pragma once

#include <string>

#include "sim/cli/exit_status.h"
#include "sim/cli/options.h"

namespace canrig::sim {

/// Runs one scenario in this process, and prints its account. Throws InputError for bad usage or input.
ExitStatus run_scenario(const std::string& path, const Options& options);

}  // namespace canrig::sim
