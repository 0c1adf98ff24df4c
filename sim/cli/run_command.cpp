#include "sim/cli/run_command.h"

#include <fmt/core.h>

#include "sim/cli/console.h"
#include "sim/cli/warnings.h"
#include "sim/run/account.h"
#include "sim/scenario/stored_state.h"

namespace canrig::sim {
namespace {

void run_freely(Runner& runner, const std::function<bool()>& go_on) {
    for (runner.start(); !runner.over(); runner.advance()) {
        if (!go_on()) return runner.stop(runner.open_ended());
    }
}

}  // namespace

ExitStatus run_scenario(const std::string& path, const Options& options) {
    Scenario scenario = load_scenario(path, options.overrides);
    print_warnings(scenario);
    if (!options.recordings.signals.empty() && scenario.record.empty()) {
        complain(
            fmt::format("{}: warning: it has no 'record', so {} gets only the time", path, options.recordings.signals));
    }
    catch_stop_signals();
    // Standard output may belong to the control channel.
    const auto tell = [&](const std::string& text) {
        options.live.controls_stdio() ? complain(text.substr(0, text.size() - 1)) : print(text);
    };

    // All that can refuse comes before the first file is touched.
    std::optional<LiveRun> live;
    if (options.live.any()) live.emplace(options.live, scenario);
    if (!options.overrides.state_folder.empty()) make_state_folder(options.overrides.state_folder);
    Recordings recordings{options.recordings, scenario};
    report_warnings(scenario);
    Account account{scenario};  // NOLINT(misc-const-correctness): it changes as it follows the run
    if (!options.overrides.state_folder.empty()) keep_state(options.overrides.state_folder, scenario.stage->network);

    Runner runner{scenario, recordings};
    try {
        ProgressLine progress{scenario, runner, options.live.command.empty() && !options.live.controls_stdio()};
        const auto go_on = [&] {
            progress.update();
            return !stop_requested();
        };
        if (live) {
            for (const Bridge& bridge : live->bridges()) {
                tell(fmt::format("{}: {} is ready on {}\n", bridge.name(), bridge.kind(), bridge.address()));
            }
            live->run(runner, go_on, [&](std::string_view text) { progress.warn(text); });
        } else {
            run_freely(runner, go_on);
        }
    } catch (...) {
        recordings.close(scenario.stage->now());
        tell(account.text({Outcome::Verdict::interrupted, runner.outcome().steps_done}));
        throw;
    }
    recordings.close(scenario.stage->now());
    const Outcome& outcome = runner.outcome();
    tell(account.text(outcome));
    if (outcome.verdict == Outcome::Verdict::interrupted) return ExitStatus::other;
    return outcome.verdict == Outcome::Verdict::passed ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace canrig::sim
