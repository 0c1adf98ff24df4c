#include "bus/can/wire.h"

#include <algorithm>
#include <utility>

#include "bus/can/fast_path.h"

namespace canrig::can {

Wire::Wire(const CableData& cable) : cable_{cable}, fast_path_{std::make_unique<FastPath>()} {}
Wire::~Wire() = default;

std::size_t Wire::attach(Controller& controller) {
    unlock();
    taps_.emplace_back();
    controllers_.push_back(&controller);
    cable_.add_tap();
    waves_.follow_cable(now_);
    return taps_.size() - 1;
}

Time Wire::deadline() {
    if (fast()) {
        if (fast_path_->plan(now_)) return fast_path_->end();
        retrace();
    }
    Time earliest = waves_.next();
    for (const Controller* controller : controllers_) earliest = std::min(earliest, controller->deadline());
    return earliest;
}

bool Wire::quiet() const {
    return std::ranges::all_of(controllers_, [](const Controller* one) { return one->engine().resting(); });
}

bool Wire::advance(Time limit) {
    for (;;) {
        if (!fast() && step(limit, undisturbed())) {
            list_news();
            return true;
        }
        if (!fast()) return false;
        if (!fast_path_->plan(now_)) {
            retrace();
            continue;
        }
        now_ = std::min(limit, fast_path_->end());
        if (limit < fast_path_->end()) {
            fast_path_->pass(now_);
            return false;
        }
        fast_path_->complete(news_);
        return true;
    }
}

void Wire::list_news() {
    news_.clear();
    for (std::size_t tap = 0; tap < taps_.size(); ++tap) {
        if (controllers_[tap]->engine().has_news()) news_.push_back(tap);
    }
}

// To the fast path and back

bool Wire::fast() const { return fast_path_->engaged(); }

bool Wire::undisturbed() const {
    if (fidelity_ == Fidelity::bit || clamp_.any() || !probes_.empty()) return false;
    return std::ranges::none_of(taps_, [](const Tap& tap) { return tap.driver.any() || tap.receiver.any(); });
}

bool Wire::engage() {
    if (waves_.next() != never || !fast_path_->engage(controllers_, cable_, now_)) return false;
    for (std::size_t tap = 0; tap < taps_.size(); ++tap) {
        if (waves_.driven(tap) == Level::dominant) hold(tap, Level::recessive);
    }
    return true;
}

void Wire::retrace() {
    const FastPath::Handover handover = fast_path_->hand_back(now_);
    if (handover.dominant) hold(*handover.dominant, Level::dominant);
    const Time present = std::exchange(now_, handover.time);
    turns_planned_ = false;
    for (const auto& [tap, outgoing] : handover.late) {
        step(outgoing.queued_at, false);
        send_bit_by_bit(tap, outgoing);
    }
    step(present, false);
}

void Wire::hold(std::size_t tap, Level level) {
    taps_[tap].output = level;
    waves_.hold(tap, level);
    for (std::size_t to = 0; to < taps_.size(); ++to) taps_[to].input = level_at(to);
}

void Wire::unlock() {
    if (fast()) retrace();
    fast_path_->invalidate();
    turns_planned_ = false;
}

bool Wire::send(std::size_t tap, const Outgoing& outgoing) {
    if (fast() && !fast_path_->can_queue(tap, now_)) retrace();
    return fast() ? fast_path_->queue(tap, outgoing, now_) : send_bit_by_bit(tap, outgoing);
}

bool Wire::send_bit_by_bit(std::size_t tap, const Outgoing& outgoing) {
    const bool taken = controllers_[tap]->send(outgoing, now_);
    turns_.note(tap, *controllers_[tap]);
    return taken;
}

bool Wire::show(std::size_t tap) {
    if (!fast() || fast_path_->show(tap, now_)) return true;
    retrace();
    return false;
}

// Bit by bit

// Within an instant, controllers sample first, then they drive, and then edges arrive. Only at the end of a bit does
// the wire go over all controllers. In between it attends to those that act, or that an edge reaches.
bool Wire::step(Time limit, bool may_engage) {
    if (!std::exchange(turns_planned_, true)) plan_turns();
    while (!may_engage || !engage()) {
        for (now_ = next_turn(); now_ < std::min(turns_.first_bit_end(), limit); now_ = next_turn()) {
            if (!take_turn()) continue;
            sample_all();
            return true;
        }
        now_ = std::min(now_, limit);
        plan_turns();
        if (take_turn()) return true;
        if (now_ == limit && next_turn() > limit) return false;
    }
    return false;
}

void Wire::sample_all() {
    for (std::size_t number = 0; number < taps_.size(); ++number) {
        if (controllers_[number]->sample_until(now_, taps_[number].input)) turns_.note(number, *controllers_[number]);
    }
}

void Wire::plan_turns() {
    turns_.clear();
    for (std::size_t number = 0; number < taps_.size(); ++number) {
        controllers_[number]->sample_until(now_, taps_[number].input);
        turns_.note(number, *controllers_[number]);
    }
}

bool Wire::take_turn() {
    bool attention = false;
    while (const std::optional<std::size_t> number = turns_.take_act(now_)) {
        Controller& controller = *controllers_[*number];
        if (controller.next_act() != now_) continue;
        attention |= controller.act();
        launch_edge(*number);
        if (!bit_hook_.on_bit) continue;
        if (const std::optional<BitPosition> position = controller.engine().own_bit()) {
            bit_hook_.on_bit(*number, controller.engine().own_frame(), *position);
        }
    }
    for (const std::size_t number : waves_.take(now_)) {
        controllers_[number]->sample_until(now_, taps_[number].input);
        update_input(number);
        turns_.note(number, *controllers_[number]);
    }
    return attention;
}

void Wire::settle() {
    turns_planned_ = false;
    waves_.follow_cable(now_);
    for (std::size_t number = 0; number < taps_.size(); ++number) launch_edge(number);
    waves_.take(now_);
    for (std::size_t number = 0; number < taps_.size(); ++number) update_input(number);
}

void Wire::launch_edge(std::size_t number) {
    Tap& tap = taps_[number];
    const Level output = controllers_[number]->output();
    if (std::exchange(tap.output, output) != output) {
        for (WireProbe* probe : probes_) probe->on_output(number, output, now_);
    }
    waves_.drive(number, tap.driver.apply(output), now_);
}

Level Wire::level_at(std::size_t number) const {
    const Level level = waves_.level(number);
    return taps_[number].receiver.apply(cable_.connected(number) ? clamp_.apply(level) : level);
}

void Wire::update_input(std::size_t number) {
    Tap& tap = taps_[number];
    const Level level = level_at(number);
    if (std::exchange(tap.input, level) == level) return;
    for (WireProbe* probe : probes_) probe->on_input(number, level, now_);
    if (level == Level::dominant) controllers_[number]->on_falling_edge(now_);
}

void Wire::invert(std::optional<std::size_t> source, std::optional<std::size_t> victim, Time span) {
    for (std::size_t to = 0; to < taps_.size(); ++to) {
        if (victim ? to != *victim : !cable_.connected(to)) continue;
        if (source && cable_.segment_of(*source) != cable_.segment_of(to)) continue;
        waves_.invert(to, now_ + (source ? cable_.delay(*source, to, Level::dominant) : Time{}), span);
    }
}

void Wire::set_bit_hook(BitHook hook) {
    bit_hook_ = std::move(hook);
    fast_path_->set_exceptions(bit_hook_.concerns);
    for (Controller* controller : controllers_) controller->act_at_every_bit(static_cast<bool>(bit_hook_.on_bit));
}

}  // namespace canrig::can
