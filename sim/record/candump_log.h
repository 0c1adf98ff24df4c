#pragma once

#include <fmt/core.h>

#include "bus/can/bus.h"
#include "sim/record/output_file.h"

namespace canrig::sim {

/// The traffic as `candump -l` writes it
class CandumpLog : public can::TrafficObserver {
public:
    explicit CandumpLog(OutputFile& file) : file_{file} {}

    void on_frame(const can::Frame& frame, Time time) override {
        file_.write(fmt::format("({}) can0 {}\n", format_seconds(time), to_string(frame)));
    }
    void on_error(const can::BusError& error, Time time) override { on_frame(can::linux_error_frame(error), time); }

private:
    OutputFile& file_;
};

}  // namespace canrig::sim
