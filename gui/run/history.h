#pragma once

#include <QByteArray>
#include <QString>
#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>

#include "bus/can/frame.h"

namespace canrig::gui {

/// The newest items of a run, in the order of their `time`. Each keeps its number when older ones are dropped.
template <typename Item>
class Record {
public:
    explicit Record(std::size_t most) : most_{most} {}

    void add(Item item) {
        items_.push_back(std::move(item));
        if (items_.size() <= most_) return;
        items_.pop_front();
        ++first_;
    }

    std::int64_t first() const { return first_; }
    std::int64_t end() const { return first_ + std::ssize(items_); }
    bool empty() const { return items_.empty(); }
    bool has(std::int64_t number) const { return number >= first_ && number < end(); }
    const Item& operator[](std::int64_t number) const { return items_[static_cast<std::size_t>(number - first_)]; }
    /// The first that is not before `time`, or end()
    std::int64_t from(double time) const {
        return first_ + (std::ranges::lower_bound(items_, time, {}, &Item::time) - items_.begin());
    }
    const std::deque<Item>& items() const { return items_; }

private:
    std::size_t most_;
    std::deque<Item> items_;
    std::int64_t first_ = 0;
};

struct TracedFrame {
    double time = 0;
    can::Frame frame;
    QByteArray text;
    QString service;  ///< Shared by all frames of one service
    QString node;     ///< Likewise
    bool trouble = false;
    bool error_frame = false;
};

struct LoggedEvent {
    double time = 0;
    QString part;
    QString kind;
    QString text;
};

struct Point {
    double time;
    double value;  ///< For a state, its position among the signal's states
};
using Series = Record<Point>;

struct History {
    static constexpr std::size_t most_frames = 1'000'000;
    static constexpr std::size_t most_events = 100'000;
    static constexpr std::size_t most_points = 600'000;
    static constexpr std::size_t most_series = 64;

    const Series* find(const QString& name) const {
        const auto found = series.find(name);
        return found == series.end() ? nullptr : &found->second;
    }
    bool has_dropped() const {
        return frames.first() > 0 || events.first() > 0 ||
               std::ranges::any_of(series, [](const auto& entry) { return entry.second.first() > 0; });
    }

    Record<TracedFrame> frames{most_frames};
    Record<LoggedEvent> events{most_events};
    std::map<QString, Series> series;  ///< By signal or expression
};

}  // namespace canrig::gui
