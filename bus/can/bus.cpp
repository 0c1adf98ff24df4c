#include "bus/can/bus.h"

#include <algorithm>
#include <utility>

#include "bus/can/port.h"

namespace canrig::can {
namespace {

/// A flag and its delimiter. Errors that nodes find within it belong to one error frame.
constexpr int shortest_error_frame_bits = 14;

}  // namespace

Bus::Bus(Kernel& kernel, std::uint32_t bitrate, const CableData& cable)
    : kernel_{kernel},
      bitrate_{bitrate},
      bit_time_{BitTiming::of(bitrate).bit_time()},
      wire_{cable},
      process_{kernel, "bus", "wire", [this] { run(); }} {}

void Bus::run() {
    const Time now = kernel_.now();
    while (std::exchange(software_due_, false) || wire_.advance(now)) call_software();
    if (wire_.deadline() == never) return process_.wake_at(never);
    software_due_ = wire_.advance(kernel_.horizon());
    process_.wake_at(software_due_ ? wire_.now() : wire_.deadline());
}

void Bus::call_software() {
    for (Port* port : ports_) {
        port->reports_.swap(port->controller_.engine().reports());
        if (!cable().connected(port->tap_)) continue;
        for (const Report& report : port->reports_) observe(report);
    }
    for (Port* port : ports_) port->call_software();
}

void Bus::observe(const Report& report) {
    const Time now = kernel_.now();
    // Nodes that send the same frame at the same time all complete it.
    const auto* sent = std::get_if<Sent>(&report);
    if (sent != nullptr && (now >= frame_seen_until_ || sent->item.frame != frame_seen_)) {
        frame_seen_ = sent->item.frame;
        frame_seen_until_ = now + 2 * bit_time_;
        traffic_.add_frame(*sent, bit_time_, now);
        for (TrafficObserver* observer : observers_) observer->on_frame(frame_seen_, now);
    }
    if (const auto* error = std::get_if<BusError>(&report); error != nullptr && now >= error_seen_until_) {
        error_seen_until_ = now + shortest_error_frame_bits * bit_time_;
        traffic_.add_error_frame();
        for (TrafficObserver* observer : observers_) observer->on_error(*error, now);
    }
}

void Bus::catch_up() {
    if (wire_.now() < kernel_.now()) software_due_ |= wire_.advance(kernel_.now());
}

void Bus::modify(const std::function<void(Wire&)>& change) {
    catch_up();
    wire_.retrace();
    change(wire_);
    wire_.settle();
    process_.wake_at(std::min(process_.due(), wire_.deadline()));
}

void Bus::add_probe(WireProbe& probe) {
    modify([&](Wire& wire) { wire.add_probe(probe); });
}

void Bus::reschedule(const Controller& changed) {
    if (!wire_.leaping() && changed.deadline() < process_.due()) process_.wake_at(changed.deadline());
}

}  // namespace canrig::can
