#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "sim/run/runner.h"

namespace canrig::sim {

/// Follows a run, and tells it briefly afterwards. It keeps only the first and the last events.
class Account : can::TrafficObserver {
public:
    explicit Account(Scenario& scenario);

    std::string text(const Outcome& outcome) const;

private:
    struct Line {
        Event event;
        std::uint64_t more_errors = 0;  ///< Bus errors that followed at once
    };

    void on_frame(const can::Frame& /*frame*/, Time /*time*/) override { ++frames_; }
    void on_error(const can::BusError& /*error*/, Time /*time*/) override { ++errors_; }
    void on_event(const Event& event);
    std::string events_text(std::size_t first, std::size_t last) const;
    std::string totals(const Outcome& outcome) const;

    const Scenario& scenario_;
    std::deque<Line> lines_;
    std::uint64_t dropped_ = 0;  ///< From between the first lines and the last
    std::uint64_t frames_ = 0;
    std::uint64_t errors_ = 0;
};

}  // namespace canrig::sim
