#include "sim/live/live_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "sim/control/channel.h"

namespace canrig::sim {
namespace {

using std::chrono::nanoseconds;

/// While bits are on the wire the kernel is always about to be due, and waiting for that would spin.
constexpr nanoseconds shortest_wait = 20us;
constexpr nanoseconds longest_wait = 10ms;
constexpr nanoseconds longest_turn = 5ms;

// A command's last frames get this long to be answered once they have left, and each this long to leave.
constexpr Time time_to_answer = 50ms;
constexpr Time time_to_leave = 2s;

}  // namespace

LiveRun::LiveRun(const LiveOptions& options, Scenario& scenario) : options_{options}, stage_{*scenario.stage} {
    for (std::size_t i = 0; i < options.bridges.size(); ++i)
        bridges_.emplace_back(options.bridges[i], *scenario.bridges.at(i), poller_);
    pace_.paused = options.speed ? *options.speed == 0 : options.controls_stdio();
    if (options.speed.value_or(0) != 0) pace_.speed = options.speed.value_or(0);
    if (!options.control.empty())
        control_ = std::make_unique<ControlChannel>(options.control, scenario, bridges_, pace_, poller_);
}

LiveRun::~LiveRun() = default;

void LiveRun::run(Runner& runner, const std::function<bool()>& go_on,
                  const std::function<void(std::string_view)>& warn) {
    if (!options_.command.empty() || options_.controls_stdio()) runner.outlast_steps();
    runner.start();
    if (control_) control_->begin(runner);
    if (!options_.command.empty() && !runner.over()) start_command();

    double warned_s = 0;
    const auto report_lag = [&] {
        warned_s = pacer_.written_off_s();
        warn(fmt::format("the simulation has fallen behind the wall clock, by {:.0f} ms so far", warned_s * 1e3));
    };
    while (!runner.over()) {
        wait(runner);
        catch_up(runner);
        exchange(runner);
        if (child_) watch_command(runner);
        if (!go_on()) runner.stop(runner.open_ended() && !child_);
        if (pacer_.written_off_s() > 2 * warned_s) report_lag();
    }
    if (pacer_.written_off_s() > warned_s) report_lag();
    for (Bridge& bridge : bridges_) {
        bridge.flush();
        if (bridge.frames_lost() != 0)
            warn(fmt::format("{} lost {} frames outside the bus", bridge.name(), bridge.frames_lost()));
    }
    if (control_) control_->finish();
    if (child_ && !child_->has_ended()) warn("the command is still running at the end of the run, and is stopped");
    child_.reset();
}

void LiveRun::start_command() {
    std::map<std::string, std::string> environment;
    for (const Bridge& bridge : bridges_) bridge.add_to(environment);
    if (control_ && !options_.controls_stdio()) environment["CANRIG_CONTROL"] = options_.control;
    child_.emplace(options_.command, environment, options_.controls_stdio());
}

double LiveRun::present_speed() const {
    if (control_ && control_->congested() && bridges_.empty()) return 0;
    if (!pace_.paused || last_frames_) return pace_.speed;
    if (!control_ || !control_->needs_time()) return 0;
    return bridges_.empty() ? flat_out : pace_.speed;
}

void LiveRun::wait(const Runner& runner) {
    const double speed = present_speed();
    if (std::exchange(last_speed_, speed) != speed && speed != 0) pacer_.restart(stage_.now(), speed);
    if (speed == 0) return poller_.wait(longest_wait);
    const Time next = std::min(
        {stage_.network.kernel().next_activity(), runner.next_instant(), control_ ? control_->next_stop() : never});
    poller_.wait(speed == flat_out ? 0ns : std::max(pacer_.wait_for(next, longest_wait), shortest_wait));
}

void LiveRun::catch_up(Runner& runner) {
    if (last_speed_ == 0) return;
    const Time allowed = pacer_.allowed();
    const auto end_of_turn = Pacer::Clock::now() + longest_turn;
    while (stage_.now() < allowed && !runner.over() && present_speed() == last_speed_ &&
           Pacer::Clock::now() < end_of_turn) {
        runner.advance(std::min(allowed, control_ ? control_->next_stop() : never));
        if (control_) control_->follow();
    }
    pacer_.reached(stage_.now());
}

void LiveRun::exchange(Runner& runner) {
    for (Bridge& bridge : bridges_) {
        bridge.pass_frames(runner, last_speed_ == 0);
        bridge.flush();
    }
    if (control_) control_->serve();
}

void LiveRun::watch_command(Runner& runner) {
    if (!child_ || !child_->has_ended() || runner.over()) return;
    if (!child_->failure().empty()) {
        return runner.fail(
            {models::place_named("--exec"), options_.command, "the command to succeed", child_->failure()});
    }
    std::size_t waiting = 0;
    for (const Bridge& bridge : bridges_) waiting += bridge.frames_to_send();
    if (std::exchange(last_frames_, waiting) != waiting)
        end_at_ = stage_.now() + (waiting == 0 ? time_to_answer : time_to_leave);
    if (stage_.now() >= end_at_) runner.end("the command ended");
}

}  // namespace canrig::sim
