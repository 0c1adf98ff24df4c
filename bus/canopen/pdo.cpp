#include "bus/canopen/pdo.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace canrig::canopen {
namespace {

/// How long a synchronous RPDO waits for the first SYNC before an event points that out
constexpr Time sync_patience = 250ms;

}  // namespace

Tpdo::Tpdo(Context& node, std::uint16_t index, const PdoOptions& options)
    : node_{node}, options_{options}, parameters_{node, index, options, [this] { restart(); }} {}

void Tpdo::restart() {
    last_sent_.reset();
    latched_.reset();
    syncs_to_go_ = parameters_.type();
    awaits_start_ = parameters_.sync_start() != 0;
    event_pending_ = true;
    refusal_reported_ = false;
    timer_ = never;
    if (running() && !options_.asynchronous && parameters_.type() > transmission::last_synchronous) {
        node_.report("ignored", fmt::format("{} is never sent: its type is {}, and the device sends only on SYNC",
                                            parameters_.name(), parameters_.type()));
    }
}

can::Frame Tpdo::sample() const {
    std::uint64_t data = 0;
    std::size_t position = 0;
    for (const PdoParameters::Slot& slot : parameters_.slots()) {
        if (slot.variable != nullptr) data |= extend(DataType::uint64, slot.variable->bits, slot.bits) << position;
        position += slot.bits;
    }
    can::Frame frame = parameters_.cob_id().frame();
    frame.dlc = static_cast<std::uint8_t>(parameters_.size());
    frame.put_number(0, frame.dlc, data);
    return frame;
}

void Tpdo::send(const can::Frame& frame) {
    node_.link.transmit(frame);
    last_sent_ = frame;
}

void Tpdo::on_sync(std::uint8_t counter) {
    if (!running()) return;
    const std::uint8_t type = parameters_.type();
    if (type == transmission::sync_on_request) latched_ = sample();
    if (type > transmission::last_synchronous) return;
    if (type == transmission::acyclic) {
        if (const can::Frame frame = sample(); frame != last_sent_) send(frame);
        return;
    }
    if (awaits_start_ && counter != 0) {
        if (counter != parameters_.sync_start()) return;
        syncs_to_go_ = 1;
    }
    awaits_start_ = false;
    if (--syncs_to_go_ > 0) return;
    syncs_to_go_ = type;
    send(sample());
}

bool Tpdo::receive(const can::Frame& frame) {
    if (!running() || !parameters_.cob_id().addresses(frame)) return false;
    const bool forbidden = (parameters_.cob_id().bits & CobId::no_rtr_bit) != 0;
    if (forbidden || !options_.remote_requests) {
        if (std::exchange(refusal_reported_, true)) return true;
        node_.report("ignored", fmt::format("remote requests for {} are ignored: {}", parameters_.name(),
                                            options_.remote_requests ? "bit 30 of its COB-ID forbids them"
                                                                     : "the device does not support them"));
    } else if (parameters_.type() >= transmission::on_event) {
        event_pending_ = true;
    } else if (parameters_.type() != transmission::sync_on_request) {
        send(sample());
    } else if (latched_) {
        send(*latched_);
    }
    return true;
}

Time Tpdo::poll() {
    if (!running() || parameters_.type() < transmission::on_event || !options_.asynchronous) return never;
    const can::Frame frame = sample();
    event_pending_ = event_pending_ || node_.now >= timer_ || frame != last_sent_;
    if (!event_pending_) return timer_;
    if (node_.now < inhibited_until_) return inhibited_until_;
    send(frame);
    event_pending_ = false;
    inhibited_until_ = node_.now + parameters_.inhibit_time();
    return timer_ = parameters_.event_time() == 0s ? never : node_.now + parameters_.event_time();
}

Rpdo::Rpdo(Context& node, Emcy& emcy, std::uint16_t index, const PdoOptions& options)
    : node_{node},
      emcy_{emcy},
      options_{options},
      parameters_{node, index, options,
                  [this] {
                      restart();
                      acknowledge_timeout();
                  }},
      number_{static_cast<std::uint8_t>(index - first_rpdo + 1)} {}

void Rpdo::restart() {
    waiting_.reset();
    refused_.reset();
    deadline_ = never;
    sync_overdue_ = never;
    explained_ = false;
}

bool Rpdo::receive(const can::Frame& frame) {
    if (!parameters_.cob_id().addresses(frame) || !parameters_.enabled()) return false;
    if (node_.state != NmtState::operational) {
        if (std::exchange(explained_, true)) return true;
        node_.report("ignored",
                     fmt::format("{} is ignored: the node is {}", parameters_.name(), to_string(node_.state)));
        return true;
    }
    if (frame.size() < parameters_.size()) {
        emcy_.raise({.code = emcy_code::pdo_too_short,
                     .cause = fmt::format("{} is ignored: it has {} bytes, and its mapping needs {}",
                                          parameters_.name(), frame.size(), parameters_.size()),
                     .source = number_});
        return true;
    }
    emcy_.clear(emcy_code::pdo_too_short, number_);
    acknowledge_timeout();
    if (parameters_.event_time() > 0s) deadline_ = node_.now + parameters_.event_time();

    const std::uint64_t data = frame.number(0, parameters_.size());
    if (parameters_.type() >= transmission::on_event && options_.asynchronous) {
        apply(data);
    } else {
        waiting_ = data;
        if (!std::exchange(explained_, true)) sync_overdue_ = node_.now + sync_patience;
    }
    return true;
}

void Rpdo::on_sync() {
    if (node_.state != NmtState::operational) return;
    explained_ = true;
    sync_overdue_ = never;
    if (const auto data = std::exchange(waiting_, std::nullopt)) apply(*data);
}

// Listeners run once all values are in, so that a controlword sees the target that came with it.
void Rpdo::apply(std::uint64_t data) {
    std::size_t position = 0;
    std::uint64_t written = 0;
    const std::vector<PdoParameters::Slot>& slots = parameters_.slots();
    for (std::size_t i = 0; i < slots.size(); position += slots[i++].bits) {
        Variable* variable = slots[i].variable;
        if (variable == nullptr) continue;
        const std::uint64_t value = extend(variable->type, data >> position, slots[i].bits);
        if (const Verdict verdict = variable->admit(value); !verdict.refused()) {
            variable->bits = value;
            written |= std::uint64_t{1} << i;
        } else if (value != variable->bits && std::exchange(refused_, data) != data) {
            node_.report("ignored", fmt::format("{} leaves {} as it is: {}", parameters_.name(),
                                                to_string(variable->address), verdict.reason));
        }
    }
    for (std::size_t i = 0; i < slots.size(); ++i) {
        if ((written >> i & 1U) != 0) slots[i].variable->notify();
    }
}

Time Rpdo::poll() {
    if (node_.now >= sync_overdue_) {
        sync_overdue_ = never;
        node_.report("warning", fmt::format("{} has had no effect yet: it waits for a SYNC, and none has come",
                                            parameters_.name()));
    }
    if (node_.now >= deadline_) {
        deadline_ = never;
        emcy_.raise({options_.timeout_code,
                     fmt::format("{} has not come for {}", parameters_.name(), format_span(parameters_.event_time())),
                     options_.timeout_class, number_});
    }
    return std::min(deadline_, sync_overdue_);
}

Pdos::Pdos(Context& node, Emcy& emcy, PdoOptions options) : node_{node}, options_{std::move(options)} {
    for (const auto& [index, object] : node.od.objects()) {
        if (node.od.find({index, 1}) == nullptr) continue;
        if (index >= first_rpdo && index < first_rpdo + most_pdos) rpdos_.emplace_back(node, emcy, index, options_);
        if (index >= first_tpdo && index < first_tpdo + most_pdos) tpdos_.emplace_back(node, index, options_);
    }
}

Verdict Pdos::load() {
    Verdict first;
    const auto load_all = [&](auto& pdos) {
        for (auto& pdo : pdos) {
            Verdict verdict = pdo.parameters().load();
            if (!first.refused()) first = std::move(verdict);
        }
    };
    load_all(rpdos_);
    load_all(tpdos_);
    return first;
}

void Pdos::reset() {
    if (const Verdict verdict = load(); verdict.refused()) node_.report("warning", verdict.reason);
}

void Pdos::on_nmt_state() {
    for (Tpdo& tpdo : tpdos_) tpdo.restart();
    for (Rpdo& rpdo : rpdos_) rpdo.restart();
}

void Pdos::on_sync(std::uint8_t counter) {
    for (Tpdo& tpdo : tpdos_) tpdo.on_sync(counter);
    for (Rpdo& rpdo : rpdos_) rpdo.on_sync();
}

void Pdos::acknowledge_timeouts() {
    for (Rpdo& rpdo : rpdos_) rpdo.acknowledge_timeout();
}

bool Pdos::receive(const can::Frame& frame) {
    bool concerned = false;
    if (frame.remote) {
        for (Tpdo& tpdo : tpdos_) concerned |= tpdo.receive(frame);
    } else {
        for (Rpdo& rpdo : rpdos_) concerned |= rpdo.receive(frame);
    }
    return concerned;
}

Time Pdos::poll() {
    Time next = never;
    for (Rpdo& rpdo : rpdos_) next = std::min(next, rpdo.poll());
    for (Tpdo& tpdo : tpdos_) next = std::min(next, tpdo.poll());
    return next;
}

}  // namespace canrig::canopen
