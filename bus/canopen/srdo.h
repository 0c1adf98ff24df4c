#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "bus/canopen/srdo_configuration.h"

namespace canrig::canopen {

/// The ways in which a consumer's checks fail
enum class SrdoFailure : std::uint8_t {
    sct,      ///< No first frame has come within the SCT.
    srvt,     ///< No second frame has come within the SRVT.
    inverse,  ///< The second frame is not the complement of the first.
    missing,  ///< One of the two frames has come without the other.
    length,   ///< A frame is not as long as the mapping.
};

/// What a device hears of its SRDOs. The stack reports each failure as an event, and leaves the reaction to the device.
class SrdoListener {
public:
    virtual ~SrdoListener() = default;
    /// An SRDO is about to be sampled and sent. False leaves this one out.
    virtual bool on_srdo_due(std::uint8_t /*number*/) { return true; }
    /// A valid SRDO has come. Its plain and inverted objects are written, and their listeners have run.
    virtual void on_srdo_received(std::uint8_t /*number*/) {}
    /// Called once for each way of failing, until the SRDO has been valid again. Its objects keep their values.
    virtual void on_srdo_failed(std::uint8_t /*number*/, SrdoFailure /*failure*/, const std::string& /*cause*/) {}
    /// Another node has sent the global fail-safe command.
    virtual void on_gfc() {}
};

/// The objects that the two frames of an SRDO carry. An entry that names no number leaves a gap.
class SrdoPayload {
public:
    SrdoPayload(Dictionary& od, const std::vector<std::uint32_t>& mapping);

    std::size_t size() const { return (bits_ + 7) / 8; }
    std::uint64_t complement(std::uint64_t data) const { return extend(DataType::uint64, ~data, 8 * size()); }
    /// The data of the first frame
    std::uint64_t sample() const;
    void apply(std::uint64_t data) const;

private:
    struct Slot {
        Variable* plain;
        Variable* inverted;
        std::size_t position;
        std::size_t bits;
    };

    std::vector<Slot> slots_;
    std::size_t bits_ = 0;
};

/// Sends both frames at once, and then every refresh time. The second is always the complement of the first.
class SrdoProducer {
public:
    SrdoProducer(Context& node, SrdoListener& listener, std::uint8_t number, const SrdoParameters& parameters);

    Time poll();

private:
    void send(std::uint32_t id, std::uint64_t data);

    Context& node_;
    SrdoListener& listener_;
    std::uint8_t number_;
    SrdoParameters parameters_;
    SrdoPayload payload_;
    Time next_;
};

/// Checks the length, the order, the timing and the inversion of the frames. The SCT runs from one first frame to the
/// next.
class SrdoConsumer {
public:
    SrdoConsumer(Context& node, SrdoListener& listener, std::uint8_t number, const SrdoParameters& parameters,
                 bool supervised_at_once);

    const SrdoParameters& parameters() const { return parameters_; }
    bool receive(const can::Frame& frame);
    Time poll();

private:
    void take_first(const can::Frame& frame);
    void take_second(const can::Frame& frame);
    bool check_length(const can::Frame& frame);
    void fail(SrdoFailure failure, const std::string& detail);

    Context& node_;
    SrdoListener& listener_;
    std::uint8_t number_;
    SrdoParameters parameters_;
    SrdoPayload payload_;
    std::optional<can::Frame> first_;  ///< It waits for its second frame.
    Time first_came_ = never;
    Time sct_ends_;
    Time srvt_ends_ = never;
    unsigned failures_ = 0;  ///< A bit for each way in which it has failed since it was last valid
    bool may_join_ = true;   ///< It has seen no frame yet.
    bool late_reported_ = false;
    bool valid_ = false;  ///< A valid SRDO has come, and no check has failed since.
};

/// The SRDOs of a node, which run while it is operational with a valid configuration, and the global fail-safe command
class Srdos : public Service {
public:
    Srdos(Context& node, const SrdoConfiguration& configuration, SrdoListener& listener);

    void send_gfc(std::string_view cause);

    void on_nmt_state() override;
    bool receive(const can::Frame& frame) override;
    void list_identifiers(std::vector<std::uint32_t>& ids) override;
    Time poll() override;

private:
    bool running() const { return node_.state == NmtState::operational && configuration_.confirmed(); }

    Context& node_;
    const SrdoConfiguration& configuration_;
    SrdoListener& listener_;
    std::deque<SrdoProducer> producers_;
    std::deque<SrdoConsumer> consumers_;
};

}  // namespace canrig::canopen
