#pragma once

#include <chrono>
#include <functional>
#include <string_view>

#include "sim/cli/exit_status.h"
#include "sim/run/runner.h"

namespace canrig::sim {

/// Writes to standard output. Throws OutputError if that fails.
void print(std::string_view text);
/// Writes a line to standard error.
void complain(std::string_view text);
/// Runs a command, and turns what it throws into a message and an exit status.
ExitStatus reporting_errors(const std::function<ExitStatus()>& command);

/// From here on, Ctrl-C, SIGTERM and a hang-up only ask the run to stop, so that it can complete its files.
void catch_stop_signals();
bool stop_requested();

/// One line on standard error that follows a long run, if that is a terminal
class ProgressLine {
public:
    /// It is not `wanted` where something else writes to the terminal.
    ProgressLine(const Scenario& scenario, const Runner& runner, bool wanted);
    ~ProgressLine();
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    void update();
    /// Writes a line that stays.
    void warn(std::string_view text) const;

private:
    using Clock = std::chrono::steady_clock;

    const Scenario& scenario_;
    const Runner& runner_;
    bool on_terminal_;
    bool shown_ = false;
    Clock::time_point start_ = Clock::now();
    Clock::time_point next_ = start_ + 500ms;
};

}  // namespace canrig::sim
