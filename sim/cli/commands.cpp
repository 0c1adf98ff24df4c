#include "sim/cli/commands.h"

#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "sim/cli/console.h"
#include "sim/cli/describe.h"
#include "sim/cli/model_eds.h"
#include "sim/cli/warnings.h"
#include "sim/run/account.h"

namespace canrig::sim {
namespace {

ExitStatus run_one(const std::string& path, const Options& options) {
    Scenario scenario = load_scenario(path, options.overrides);
    print_warnings(scenario);
    if (!options.recordings.signals.empty() && scenario.record.empty()) {
        complain(
            fmt::format("{}: warning: it has no 'record', so {} gets only the time", path, options.recordings.signals));
    }
    catch_stop_signals();
    Recordings recordings{options.recordings, scenario};
    report_warnings(scenario);
    Account account{scenario};  // NOLINT(misc-const-correctness): it changes as it follows the run
    Runner runner{scenario, recordings};
    Outcome outcome;
    try {
        ProgressLine progress{scenario, runner};
        outcome = runner.run([&] {
            progress.update();
            return !stop_requested();
        });
    } catch (...) {
        recordings.close(scenario.stage->now());
        print(account.text({Outcome::Verdict::interrupted, runner.steps_done()}));
        throw;
    }
    recordings.close(scenario.stage->now());
    print(account.text(outcome));
    if (outcome.verdict == Outcome::Verdict::interrupted) return ExitStatus::other;
    return outcome.verdict == Outcome::Verdict::passed ? ExitStatus::passed : ExitStatus::failed;
}

/// SystemC elaborates once in a process, so each of several scenarios gets its own.
ExitStatus run_in_child(const std::string& path, const Options& options) {
    const pid_t child = fork();
    if (child < 0) throw std::system_error{errno, std::generic_category(), "cannot start a process"};
    if (child == 0) _exit(static_cast<int>(reporting_errors([&] { return run_one(path, options); })));
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) kill(child, SIGINT);
    if (WIFEXITED(status)) return static_cast<ExitStatus>(WEXITSTATUS(status));
    complain(fmt::format("{}: the run was ended by signal {}", path, WTERMSIG(status)));
    return ExitStatus::other;
}

ExitStatus check_all(const Options& options, bool quietly) {
    ExitStatus worst = ExitStatus::passed;
    for (const std::string& path : options.arguments) {
        worst = std::max(worst, reporting_errors([&] {
                             const Scenario scenario = load_scenario(path, options.overrides);
                             if (!quietly) print_warnings(scenario);
                             if (!quietly) print(path + ": valid\n");
                             return ExitStatus::passed;
                         }));
    }
    return worst;
}

ExitStatus run_all(const Options& options) {
    if (options.arguments.size() == 1) return run_one(options.arguments.front(), options);
    ExitStatus worst = check_all(options, true);
    if (worst != ExitStatus::passed) return worst;
    catch_stop_signals();
    std::size_t passed = 0;
    for (const std::string& path : options.arguments) {
        const ExitStatus status = stop_requested() ? ExitStatus::other : run_in_child(path, options);
        if (status == ExitStatus::passed) ++passed;
        worst = std::max(worst, status);
        if (!stop_requested()) print("\n");
    }
    print(fmt::format("{} of {} scenarios passed\n", passed, options.arguments.size()));
    return worst;
}

std::string describe(const Options& options) {
    if (options.arguments.empty()) return options.json ? catalogue_json() : catalogue_text();
    const Description description{
        find_model(options.arguments.front(), {std::make_shared<const std::string>("canrig")})};
    return options.json ? to_json(description) : to_text(description);
}

}  // namespace

ExitStatus carry_out(const Options& options) {
    switch (options.command) {
        case Options::Command::run: return run_all(options);
        case Options::Command::check: return check_all(options, false);
        case Options::Command::describe: print(describe(options)); break;
        case Options::Command::eds: print(model_eds(options.arguments.front())); break;
        case Options::Command::print: print(options.text); break;
    }
    return ExitStatus::passed;
}

}  // namespace canrig::sim
