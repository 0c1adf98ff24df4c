#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <utility>

#include "bus/canopen/emcy.h"

namespace canrig::models::eds {

/// The errors whose cause lies outside the node's software. They outlast a restart, after which it finds them again.
class Emergencies {
public:
    /// Runs a deed on the node's emergency producer, unless the node is down.
    using Access = std::function<void(const std::function<void(canopen::Emcy&)>&)>;

    explicit Emergencies(Access access) : access_{std::move(access)} {}

    /// Causes with one code add up, so that the error is over only when each has ended.
    void begin(const canopen::Error& error, bool trips_drive);
    void end(std::uint16_t code, bool trips_drive);
    void raise_all(canopen::Emcy& emcy) const;
    /// One that keeps a drive in fault, if there is any
    const canopen::Error* tripping() const;

private:
    struct Standing {
        canopen::Error error;
        int causes = 0;
        int tripping_causes = 0;
    };

    Access access_;
    std::map<std::uint16_t, Standing> standing_;
};

}  // namespace canrig::models::eds
