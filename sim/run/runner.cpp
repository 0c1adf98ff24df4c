#include "sim/run/runner.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace canrig::sim {
namespace {

/// The kernel comes back this often, so that progress shows and Ctrl-C acts.
constexpr Time longest_stretch = 20ms;

}  // namespace

Runner::Runner(Scenario& scenario, Recordings& recordings)
    : scenario_{scenario},
      stage_{*scenario.stage},
      kernel_{stage_.network.kernel()},
      recordings_{recordings},
      next_tick_{scenario.always.empty() && scenario.connections.empty() && !recordings.samples_signals() ? never
                                                                                                          : Time{}} {}

Outcome Runner::run(const std::function<bool()>& go_on) {
    kernel_.run_until(0s);
    while (!act()) {
        if (!go_on()) {
            if (!open_ended()) outcome_.verdict = Outcome::Verdict::interrupted;
            break;
        }
        if (kernel_.now() >= longest_run) throw std::runtime_error{"time limit: a run simulates at most 50 days"};
        kernel_.run_until(next_instant());
    }
    outcome_.steps_done = next_step_;
    return outcome_;
}

Time Runner::next_instant() const {
    return std::min({next_tick_, stage_.faults.next_end(), task_ ? task_->deadline() : never,
                     scenario_.duration.value_or(longest_run), kernel_.now() + longest_stretch});
}

bool Runner::act() {
    const Time now = kernel_.now();
    const bool tick = now >= next_tick_;
    if (stage_.faults.next_end() <= now) {
        stage_.faults.end_due(now);
        kernel_.run_until(now);
    }
    if (tick) {
        for (Feed& connection : scenario_.connections) connection.input().write(connection.value());
    }
    advance_steps();
    if (tick) {
        next_tick_ += stage_.resolution;
        recordings_.sample(now);
        judge_always();
    }
    if (outcome_.verdict == Outcome::Verdict::failed) return true;
    if (!scenario_.duration) return !open_ended() && next_step_ == scenario_.steps.size();
    if (now >= *scenario_.duration) end_at_duration();
    return now >= *scenario_.duration;
}

void Runner::advance_steps() {
    while (next_step_ < scenario_.steps.size()) {
        if (!task_) begin_step();
        if (!task_ || !task_->poll(kernel_.now())) return;
        try {
            task_->result();
        } catch (const models::Failure& failure) {
            const Step& step = scenario_.steps[next_step_];
            return fail(step.place, step.text, failure.expected(), failure.what());
        }
        task_.reset();
        ++next_step_;
        kernel_.run_until(kernel_.now());  // What the step has set off at this instant comes before the next.
    }
}

void Runner::begin_step() {
    const std::vector<Step>& steps = scenario_.steps;
    if (!steps[next_step_].prepare) {
        for (std::size_t i = next_step_ + 1; i < steps.size() && steps[i].prepare; ++i) steps[i].prepare();
    }
    task_ = steps[next_step_].job();
}

void Runner::judge_always() {
    for (Expression& condition : scenario_.always) {
        if (outcome_.verdict == Outcome::Verdict::failed || condition.holds()) continue;
        fail(condition.place(), "always: " + condition.text(), condition.text() + " at all times", condition.seen());
    }
}

// A check that was never made must not count as passed.
void Runner::end_at_duration() {
    const auto rest = scenario_.steps.begin() + static_cast<std::ptrdiff_t>(next_step_);
    const auto check = std::find_if(rest, scenario_.steps.end(), [](const Step& step) { return step.is_check; });
    if (check == scenario_.steps.end()) return;
    fail(check->place, check->text, "this step to be complete by the end of the run",
         fmt::format("the duration of {} was over {}", format_span(kernel_.now()),
                     check == rest ? "during it" : "before it"));
}

void Runner::fail(const models::Place& place, std::string subject, std::string expected, std::string seen) {
    stage_.network.events().on_event("scenario", "failure",
                                     fmt::format("line {}: expected {}; saw {}", place.line, expected, seen));
    outcome_ = {Outcome::Verdict::failed, next_step_, place, std::move(subject), std::move(expected), std::move(seen)};
}

}  // namespace canrig::sim
