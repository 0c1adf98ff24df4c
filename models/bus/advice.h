#pragma once

#include "models/part/part.h"

namespace canrig::models {

/// Adds a warning for what an expert would spot in a network that has been linked. None of it is refused, since a
/// scenario may be about just that.
void advise_on_network(World& world, const Place& bus);

}  // namespace canrig::models
