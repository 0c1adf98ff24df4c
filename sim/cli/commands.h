#pragma once

#include "sim/cli/exit_status.h"
#include "sim/cli/options.h"

namespace canrig::sim {

/// Throws InputError for bad usage or input, and other exceptions for the rest.
ExitStatus carry_out(const Options& options);

}  // namespace canrig::sim
