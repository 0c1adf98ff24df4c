#pragma once

#include <string>

#include "bus/core/events.h"

namespace canrig {

/// Keeps all events as one text, a line each.
struct TestEventSink : EventSink {
    void on_event(std::string_view /*part*/, std::string_view /*kind*/, std::string_view line) override {
        text.append(line).append("\n");
    }

    std::string text;
};

}  // namespace canrig
