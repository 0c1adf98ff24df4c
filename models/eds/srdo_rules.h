#pragma once

#include "bus/canopen/dictionary.h"

namespace canrig::models::eds {

/// Refuses the writes to SRDO parameters that CANopenNode refuses. The dictionary must stay where it is.
void add_srdo_rules(canopen::Dictionary& od);

}  // namespace canrig::models::eds
