#include "sim/cli/console.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

namespace canrig::sim {
namespace {

constexpr std::string_view clear_line = "\r\033[K";

// NOLINTNEXTLINE(*-avoid-non-const-global-variables): a handler has no other way
volatile std::sig_atomic_t stop_signalled = 0;

extern "C" void on_stop_signal(int /*signal*/) { stop_signalled = 1; }

/// If this fails there is nowhere left to say so.
void write_to_stderr(std::string_view text) { static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr)); }

}  // namespace

void print(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
    throw OutputError{"standard output cannot be written: " + std::generic_category().message(errno)};
}

void complain(std::string_view text) { write_to_stderr(fmt::format("{}\n", text)); }

ExitStatus reporting_errors(const std::function<ExitStatus()>& command) {
    try {
        return command();
    } catch (const models::InputError& error) {
        complain(error.what());
        return ExitStatus::bad_input;
    } catch (const std::exception& error) {
        complain(fmt::format("canrig: {}", error.what()));
        return ExitStatus::other;
    }
}

void catch_stop_signals() {
    struct sigaction action{};
    action.sa_handler = on_stop_signal;
    for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
    struct sigaction inherited{};
    if (sigaction(SIGHUP, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, nullptr);
    // A closed pipe and a file size limit are then errors like any other.
    action.sa_handler = SIG_IGN;
    for (const int signal : {SIGPIPE, SIGXFSZ}) sigaction(signal, &action, nullptr);
}

bool stop_requested() { return stop_signalled != 0; }

ProgressLine::ProgressLine(const Scenario& scenario, const Runner& runner, bool wanted)
    : scenario_{scenario}, runner_{runner}, on_terminal_{wanted && isatty(STDERR_FILENO) != 0} {}

ProgressLine::~ProgressLine() {
    if (shown_) write_to_stderr(clear_line);
}

void ProgressLine::warn(std::string_view text) const {
    complain(fmt::format("{}canrig: warning: {}", shown_ ? clear_line : "", text));
}

void ProgressLine::update() {
    if (!on_terminal_ || Clock::now() < next_) return;
    next_ = Clock::now() + 200ms;
    shown_ = true;
    const double simulated = to_seconds(scenario_.stage->now());
    std::string text = fmt::format("{:.1f} s", simulated);
    if (scenario_.duration) {
        const double total = to_seconds(*scenario_.duration);
        text += fmt::format(" of {:g} s ({:.0f} %)", total, 100 * simulated / total);
    }
    if (runner_.outcome().steps_done < scenario_.steps.size()) {
        text += fmt::format(", step {} of {}", runner_.outcome().steps_done + 1, scenario_.steps.size());
    }
    const double speed = simulated / std::chrono::duration<double>{Clock::now() - start_}.count();
    write_to_stderr(fmt::format("{}{}, {:.1f} times real time; Ctrl-C stops", clear_line, text, speed));
}

}  // namespace canrig::sim
