#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "sim/record/recordings.h"
#include "sim/scenario/scenario.h"

namespace canrig::sim {

struct Outcome {
    enum class Verdict : std::uint8_t { passed, failed, interrupted };

    Verdict verdict = Verdict::passed;
    std::size_t steps_done = 0;

    // Of a failure
    models::Place place;
    std::string subject;  ///< The step or the condition, as written
    std::string expected;
    std::string seen;
};

/// Carries out a scenario. It stands outside the kernel, and lets that run from one instant of interest to the next.
/// At each, the parts act first. Then faults end, connections are fed, steps go on, signals are recorded, and
/// `always` is judged.
class Runner {
public:
    Runner(Scenario& scenario, Recordings& recordings);

    /// `go_on` is asked after each stretch of simulated time, and can end the run early.
    Outcome run(const std::function<bool()>& go_on);
    std::size_t steps_done() const { return next_step_; }

private:
    /// True once the run is over.
    bool act();
    void advance_steps();
    void begin_step();
    void judge_always();
    void end_at_duration();
    void fail(const models::Place& place, std::string subject, std::string expected, std::string seen);
    Time next_instant() const;
    bool open_ended() const { return scenario_.steps.empty() && !scenario_.duration; }

    Scenario& scenario_;
    Stage& stage_;
    Kernel& kernel_;
    Recordings& recordings_;
    std::size_t next_step_ = 0;
    std::optional<models::Task> task_;
    Time next_tick_;
    Outcome outcome_;
};

}  // namespace canrig::sim
