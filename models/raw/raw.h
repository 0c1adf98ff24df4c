#pragma once

#include <cstdint>
#include <queue>
#include <utility>
#include <vector>

#include "bus/core/random.h"
#include "models/part/can_node.h"

namespace canrig::models {

/// A bare CAN controller. Its schedule runs on its own oscillator from the start of the run, and frames that fall due
/// while it is not up are left out.
class Raw : public CanNode {
public:
    explicit Raw(const Setup& setup);

private:
    struct Series {
        can::Frame frame;
        Time nominal;  ///< Of the next frame
        Time every;
        Time jitter;
        std::int64_t left;
        RandomStream random;
    };
    /// When a series, given by its position, next sends
    using Appointment = std::pair<Time, std::size_t>;

    void add_series(Fields& fields);
    void book(std::size_t position);
    void send_due();
    void read_frames();

    void on_boot() override;
    void on_frames_waiting() override;
    void on_clock_change() override { send_due(); }

    Time read_every_{};
    std::vector<Series> series_;
    std::priority_queue<Appointment, std::vector<Appointment>, std::greater<>> agenda_;
    Time booted_at_{};
    Process sender_;
    Process reader_;
};

}  // namespace canrig::models
