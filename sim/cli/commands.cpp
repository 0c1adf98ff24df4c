#include "sim/cli/commands.h"

#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "sim/cli/console.h"
#include "sim/cli/run_command.h"
#include "sim/cli/warnings.h"
#include "sim/describe/describe.h"
#include "sim/describe/model_eds.h"

namespace canrig::sim {
namespace {

/// SystemC elaborates once in a process, so each of several scenarios gets its own.
ExitStatus run_in_child(const std::string& path, const Options& options) {
    const pid_t child = fork();
    if (child < 0) throw std::system_error{errno, std::generic_category(), "cannot start a process"};
    if (child == 0) _exit(static_cast<int>(reporting_errors([&] { return run_scenario(path, options); })));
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
    if (options.arguments.size() == 1) return run_scenario(options.arguments.front(), options);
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
    const Description description{find_model(options.arguments.front(), models::place_named("canrig"))};
    return options.json ? to_json_text(description) : to_text(description);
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
