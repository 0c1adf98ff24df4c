#pragma once

#include "models/part/part.h"

namespace canrig::models {

/// A DC source behind a resistance. It sags under load, and rises when a drive brakes into it.
class Supply : public Part {
public:
    explicit Supply(const Setup& setup);

private:
    double resistance_;
    double open_circuit_voltage_ = 24;
    double current_ = 0;
};

}  // namespace canrig::models
