#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace canrig {

/// Receives what the parts have to say. It knows the time itself.
class EventSink {
public:
    virtual ~EventSink() = default;
    virtual void on_event(std::string_view part, std::string_view kind, std::string_view text) = 0;
};

/// One part's voice. `kind` is a word that programs filter by, `text` gives the cause in plain words.
class Reporter {
public:
    Reporter(EventSink& sink, std::string part) : sink_{&sink}, part_{std::move(part)} {}

    void operator()(std::string_view kind, std::string_view text) const { sink_->on_event(part_, kind, text); }

private:
    EventSink* sink_;
    std::string part_;
};

}  // namespace canrig
