#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "bus/can/controller.h"

namespace canrig::can {

/// Sees every change of level, in the order of time. Taps count from 0 in the order they were attached.
class WireProbe {
public:
    virtual ~WireProbe() = default;
    virtual void on_output(std::size_t tap, Level level, Time time) = 0;
    virtual void on_input(std::size_t tap, Level level, Time time) = 0;
};

/// An ideal terminated wire, dominant while any connected controller drives it so. It needs no kernel.
class Wire {
public:
    /// Returns the number of the controller's tap.
    std::size_t attach(Controller& controller);
    void add_probe(WireProbe& probe) { probes_.push_back(&probe); }
    void remove_probe(WireProbe& probe) { std::erase(probes_, &probe); }

    /// Runs up to and including `limit`. Stops early, and returns true, at an instant at which a controller has
    /// something for its software.
    bool advance(Time limit);
    Time now() const { return now_; }
    /// Until then, no level changes and no software is called.
    Time deadline() const;

    /// A controller that is not connected hears only itself.
    void set_connected(std::size_t tap, bool connected);
    bool connected(std::size_t tap) const { return taps_.at(tap).connected; }
    /// Makes one controller see `level`, whatever is on the wire, until it is given nothing.
    void force_input(std::size_t tap, std::optional<Level> level);
    /// Carries the controllers' outputs to their inputs. To be called after one has been switched on or off.
    void propagate();

private:
    struct Tap {
        Controller* controller;
        Level output = Level::recessive;
        Level input = Level::recessive;
        bool connected = true;
        std::optional<Level> forced;
    };

    std::vector<Tap> taps_;
    std::vector<WireProbe*> probes_;
    Time now_{};
};

}  // namespace canrig::can
