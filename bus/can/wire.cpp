#include "bus/can/wire.h"

#include <algorithm>
#include <utility>

namespace canrig::can {

std::size_t Wire::attach(Controller& controller) {
    taps_.push_back({.controller = &controller});
    return taps_.size() - 1;
}

Time Wire::deadline() const {
    Time earliest = never;
    for (const Tap& tap : taps_) earliest = std::min(earliest, tap.controller->deadline());
    return earliest;
}

bool Wire::advance(Time limit) {
    for (;;) {
        const Time next = deadline();
        now_ = std::min(next, limit);
        bool attention = false;
        bool changed = false;
        for (const Tap& tap : taps_) {
            Controller& controller = *tap.controller;
            controller.sample_until(now_, tap.input);
            if (!controller.acts_at(now_)) continue;
            attention |= controller.act();
            changed |= controller.output() != tap.output;
        }
        if (changed) propagate();
        if (attention || next > limit) return attention;
    }
}

void Wire::set_connected(std::size_t tap, bool connected) {
    taps_.at(tap).connected = connected;
    propagate();
}

void Wire::force_input(std::size_t tap, std::optional<Level> level) {
    taps_.at(tap).forced = level;
    propagate();
}

void Wire::propagate() {
    Level shared = Level::recessive;
    for (std::size_t i = 0; i < taps_.size(); ++i) {
        Tap& tap = taps_[i];
        const Level output = tap.controller->output();
        if (std::exchange(tap.output, output) != output) {
            for (WireProbe* probe : probes_) probe->on_output(i, output, now_);
        }
        if (tap.connected) shared = std::min(shared, output);
    }
    for (std::size_t i = 0; i < taps_.size(); ++i) {
        Tap& tap = taps_[i];
        const Level input = tap.forced.value_or(tap.connected ? shared : tap.output);
        if (input == tap.input) continue;
        tap.input = input;
        for (WireProbe* probe : probes_) probe->on_input(i, input, now_);
        if (input == Level::dominant) tap.controller->on_falling_edge(now_);
    }
}

}  // namespace canrig::can
