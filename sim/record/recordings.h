#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>

#include "sim/record/capture.h"
#include "sim/record/frame_log.h"
#include "sim/record/signal_table.h"
#include "sim/record/wire_dump.h"
#include "sim/scenario/scenario.h"

namespace canrig::sim {

/// An empty path is a recording that nobody asked for.
struct RecordingPaths {
    std::string log;
    std::string signals;
    std::string wire;
    std::string events;
    std::string capture;
};

/// The files of one run. They are written as it goes, so its length costs no memory.
class Recordings {
public:
    /// Throws InputError, and leaves all files as they were, if any of them cannot be used.
    Recordings(const RecordingPaths& paths, Scenario& scenario);

    Capture* capture() { return capture_ ? &*capture_ : nullptr; }
    bool samples_signals() const { return signals_.has_value(); }
    void sample(Time time) {
        if (signals_) signals_->add_row(time);
    }
    /// Completes every file, and then throws OutputError if any has failed.
    void close(Time time);

private:
    OutputFile* open(const std::string& path, const Scenario& scenario);

    std::deque<OutputFile> files_;
    std::unique_ptr<FrameLog> log_;
    std::optional<Capture> capture_;
    std::optional<SignalTable> signals_;
    std::optional<WireDump> wire_;
};

}  // namespace canrig::sim
