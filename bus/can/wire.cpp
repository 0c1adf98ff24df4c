#include "bus/can/wire.h"

#include <algorithm>
#include <utility>

namespace canrig::can {

std::size_t Wire::attach(Controller& controller) {
    taps_.push_back({.controller = &controller});
    controllers_.push_back(&controller);
    cable_.add_tap();
    if (!cable_.ideal()) {
        heard_.emplace_back();
        for (std::vector<Heard>& row : heard_) row.resize(taps_.size());
    }
    return taps_.size() - 1;
}

Time Wire::controller_deadline() const {
    Time earliest = never;
    for (const Tap& tap : taps_) earliest = std::min(earliest, tap.controller->deadline());
    return earliest;
}

Time Wire::deadline() const {
    if (leap_) return leap_->frame_end();
    return std::min(controller_deadline(), arrivals_.empty() ? never : arrivals_.top().time);
}

bool Wire::quiet() const {
    return std::ranges::all_of(taps_, [](const Tap& tap) { return tap.controller->engine().resting(); });
}

bool Wire::advance(Time limit) {
    // These hold for the whole call, and spare planning a leap at every bit that could never be taken.
    const bool may_leap = fidelity_ == Fidelity::automatic && cable_.ideal() && cable_.segments() == 1 &&
                          !clamp_.any() && !bit_hook_ && probes_.empty();
    for (;;) {
        if (!leap_ && step(limit, may_leap)) return true;
        if (!leap_) return false;
        if (limit < leap_->crc_end()) {
            now_ = limit;
            return false;
        }
        if (limit >= leap_->frame_end()) {
            leap_->land_at_frame_end(controllers_);
            end_leap(leap_->frame_end());
            return true;
        }
        leap_->land_at_crc_end(controllers_);
        end_leap(leap_->crc_end());
    }
}

void Wire::retrace() {
    if (!leap_) return;
    leap_.reset();
    step(now_, false);
}

bool Wire::undisturbed() const {
    if (!arrivals_.empty()) return false;
    return std::ranges::none_of(taps_, [](const Tap& tap) { return tap.driver.any() || tap.receiver.any(); });
}

void Wire::end_leap(Time time) {
    leap_.reset();
    now_ = time;
    for (Tap& tap : taps_) {
        tap.output = tap.driven = tap.input = Level::recessive;
        tap.drivers_heard = 0;
    }
}

// Within an instant, controllers sample first, then they drive, and then edges arrive.
bool Wire::step(Time limit, bool may_leap) {
    for (;;) {
        Time next = controller_deadline();
        while (!arrivals_.empty() && arrivals_.top().time < next && arrivals_.top().time <= limit) {
            now_ = arrivals_.top().time;
            take_arrivals();
            for (const std::size_t number : touched_) {
                Controller& controller = *taps_[number].controller;
                controller.sample_until(now_, taps_[number].input);
                update_input(number);
                next = std::min(next, controller.deadline());
            }
        }
        now_ = std::min(next, limit);
        const bool attention = take_turn();
        if (attention || next > limit) return attention;
        if (!may_leap) continue;
        if (const std::optional<Leap> leap = Leap::plan(controllers_, now_); leap && undisturbed()) {
            leap_ = leap;
            return false;
        }
    }
}

bool Wire::take_turn() {
    bool attention = false;
    bool changed = false;
    for (const Tap& tap : taps_) {
        Controller& controller = *tap.controller;
        controller.sample_until(now_, tap.input);
        if (!controller.acts_at(now_)) continue;
        attention |= controller.act();
        changed |= controller.output() != tap.output;
        if (!bit_hook_) continue;
        if (const std::optional<BitPosition> position = controller.engine().own_bit()) {
            bit_hook_(static_cast<std::size_t>(&tap - taps_.data()), controller.engine().own_frame(), *position);
        }
    }
    if (changed) launch_edges();
    take_arrivals();
    if (changed && cable_.ideal()) {
        count_drivers();
        for (std::size_t number = 0; number < taps_.size(); ++number) update_input(number);
    }
    for (const std::size_t number : touched_) update_input(number);
    return attention;
}

void Wire::settle() {
    launch_edges();
    count_drivers();
    take_arrivals();
    for (std::size_t number = 0; number < taps_.size(); ++number) update_input(number);
}

void Wire::launch_edges() {
    for (std::size_t from = 0; from < taps_.size(); ++from) {
        Tap& tap = taps_[from];
        const Level output = tap.controller->output();
        if (std::exchange(tap.output, output) != output) {
            for (WireProbe* probe : probes_) probe->on_output(from, output, now_);
        }
        const Level level = tap.driver.apply(output);
        if (std::exchange(tap.driven, level) == level || cable_.ideal()) continue;
        // Those beyond a cut are told too, so that they are up to date when it is mended.
        for (std::size_t to = 0; to < taps_.size(); ++to) {
            arrivals_.push({now_ + cable_.delay(from, to, level), ++serial_, to, from, level, 0});
        }
    }
}

void Wire::count_drivers() {
    if (cable_.ideal()) {
        drivers_.assign(cable_.segments(), 0);
        for (std::size_t from = 0; from < taps_.size(); ++from) {
            if (taps_[from].driven == Level::dominant) ++drivers_[cable_.segment_of(from)];
        }
        for (std::size_t to = 0; to < taps_.size(); ++to) taps_[to].drivers_heard = drivers_[cable_.segment_of(to)];
        return;
    }
    for (std::size_t to = 0; to < taps_.size(); ++to) {
        taps_[to].drivers_heard = 0;
        for (std::size_t from = 0; from < taps_.size(); ++from) {
            const bool joined = cable_.segment_of(from) == cable_.segment_of(to);
            if (joined && heard_[to][from].level == Level::dominant) ++taps_[to].drivers_heard;
        }
    }
}

void Wire::take_arrivals() {
    touched_.clear();
    for (; !arrivals_.empty() && arrivals_.top().time <= now_; arrivals_.pop()) {
        const Arrival& arrival = arrivals_.top();
        Tap& tap = taps_[arrival.to];
        touched_.push_back(arrival.to);
        tap.inversions += arrival.inversions;
        if (arrival.inversions != 0) continue;
        // On a badly terminated cable a slow edge can be overtaken by the next, and the pulse between them is lost.
        Heard& heard = heard_[arrival.to][arrival.from];
        if (arrival.serial < heard.serial) continue;
        if (arrival.level != heard.level && cable_.segment_of(arrival.from) == cable_.segment_of(arrival.to)) {
            tap.drivers_heard += arrival.level == Level::dominant ? 1 : -1;
        }
        heard = {arrival.serial, arrival.level};
    }
}

void Wire::update_input(std::size_t number) {
    Tap& tap = taps_[number];
    const bool driven = tap.drivers_heard > 0 && cable_.carries_dominant(cable_.segment_of(number));
    Level level = driven != (tap.inversions > 0) ? Level::dominant : Level::recessive;
    if (cable_.connected(number)) level = clamp_.apply(level);
    level = tap.receiver.apply(level);
    if (std::exchange(tap.input, level) == level) return;
    for (WireProbe* probe : probes_) probe->on_input(number, level, now_);
    if (level == Level::dominant) tap.controller->on_falling_edge(now_);
}

void Wire::invert(std::optional<std::size_t> source, std::optional<std::size_t> victim, Time span) {
    for (std::size_t to = 0; to < taps_.size(); ++to) {
        if (victim ? to != *victim : !cable_.connected(to)) continue;
        if (source && cable_.segment_of(*source) != cable_.segment_of(to)) continue;
        const Time start = now_ + (source ? cable_.delay(*source, to, Level::dominant) : Time{});
        arrivals_.push({start, ++serial_, to, to, Level::recessive, 1});
        arrivals_.push({start + span, ++serial_, to, to, Level::recessive, -1});
    }
}

void Wire::set_bit_hook(BitHook hook) {
    bit_hook_ = std::move(hook);
    for (const Tap& tap : taps_) tap.controller->act_at_every_bit(static_cast<bool>(bit_hook_));
}

}  // namespace canrig::can
