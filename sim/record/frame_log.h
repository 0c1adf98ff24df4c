#pragma once

#include <memory>

#include "bus/can/bus.h"
#include "sim/record/output_file.h"

namespace canrig::sim {

/// The traffic in another tool's format. None of them holds the real date, since runs must repeat byte for byte.
class FrameLog : public can::TrafficObserver {
public:
    virtual void finish() {}
};

/// Vector ASC for a path that ends in .asc, pcapng for .pcapng, and otherwise what `candump -l` writes
std::unique_ptr<FrameLog> make_frame_log(OutputFile& file);

}  // namespace canrig::sim
