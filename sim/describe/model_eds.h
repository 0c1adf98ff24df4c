#pragma once

#include <string>

namespace canrig::sim {

/// The EDS of a built-in model, as it comes from the factory. Throws InputError if it has no dictionary of its own.
std::string model_eds(const std::string& name);

}  // namespace canrig::sim
