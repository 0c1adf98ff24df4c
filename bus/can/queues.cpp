#include "bus/can/queues.h"

#include <algorithm>

namespace canrig::can {

bool TransmitQueue::goes_later(const Item& a, const Item& b) {
    return a.priority != b.priority ? a.priority > b.priority : a.arrival > b.arrival;
}

void TransmitQueue::insert(const Item& item) {
    heap_.push_back(item);
    std::ranges::push_heap(heap_, goes_later);
}

bool TransmitQueue::push(const Frame& frame, Queueing queueing) {
    if (queueing == Queueing::latest) {
        const auto outdated = [&](const Item& item) {
            return item.queueing == queueing && item.priority == frame.priority();
        };
        if (taken_ && outdated(*taken_)) taken_.reset();
        if (const auto item = std::ranges::find_if(heap_, outdated); item != heap_.end()) {
            item->frame = frame;
            return true;
        }
    }
    if (!has_room()) {
        ++overflows_;
        return false;
    }
    insert({frame, in_order_ ? 0 : frame.priority(), arrivals_++, queueing});
    return true;
}

const Frame& TransmitQueue::take() {
    std::ranges::pop_heap(heap_, goes_later);
    const Item& item = taken_.emplace(heap_.back());
    heap_.pop_back();
    return item.frame;
}

void TransmitQueue::retry() {
    if (taken_) insert(*taken_);
    taken_.reset();
}

void TransmitQueue::clear() {
    heap_.clear();
    taken_.reset();
}

bool ReceiveQueue::push(const Frame& frame) {
    if (frames_.size() >= capacity_) {
        ++overruns_;
        return false;
    }
    frames_.push_back(frame);
    return true;
}

std::optional<Frame> ReceiveQueue::pop() {
    if (frames_.empty()) return std::nullopt;
    const Frame frame = frames_.front();
    frames_.pop_front();
    return frame;
}

}  // namespace canrig::can
