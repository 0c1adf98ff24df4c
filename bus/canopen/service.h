#pragma once

#include <cstdint>
#include <vector>

#include "bus/can/frame.h"
#include "bus/canopen/dictionary.h"
#include "bus/canopen/nmt.h"
#include "bus/core/events.h"
#include "bus/core/time.h"

namespace canrig::canopen {

/// The hardware under a node
class Link {
public:
    virtual ~Link() = default;
    virtual void transmit(const can::Frame& frame) = 0;
    /// For a heartbeat or a SYNC, of which only the newest is worth sending once the bus is back
    virtual void transmit_latest(const can::Frame& frame) { transmit(frame); }
    /// Drops the frames that wait.
    virtual void withdraw() = 0;
    /// Starts the controller anew. A bit rate of 0 leaves it off.
    virtual void set_bitrate(std::uint32_t bitrate) = 0;
    /// Restarts the device, which calls Node::start() once it has booted.
    virtual void reboot() = 0;
};

/// What the services of one node share. All times are on the node's own clock.
struct Context {
    Dictionary& od;
    Link& link;
    Reporter report;
    std::uint8_t node_id = unconfigured;
    NmtState state = NmtState::initialising;
    Time now{};

    /// SDO, SYNC and EMCY work in these states.
    bool communicating() const { return state == NmtState::pre_operational || state == NmtState::operational; }
};

/// One protocol of a node. It binds itself to those of its objects that the dictionary has.
class Service {
public:
    Service() = default;
    Service(const Service&) = delete;
    Service& operator=(const Service&) = delete;
    virtual ~Service() = default;

    /// Communication starts anew, with the dictionary freshly loaded.
    virtual void reset() {}
    virtual void on_nmt_state() {}
    /// True if the frame concerned this service.
    virtual bool receive(const can::Frame& /*frame*/) { return false; }
    /// Adds the base data frames that can concern it at present. Behind an acceptance filter it gets no others.
    virtual void list_identifiers(std::vector<std::uint32_t>& /*ids*/) {}
    /// True while any frame can concern it
    virtual bool watches_all_frames() const { return false; }
    /// One of the node's frames has left it. True if that concerned this service.
    virtual bool on_sent(const can::Frame& /*frame*/) { return false; }
    /// Does what is due, and returns when it next has something to do.
    virtual Time poll() { return never; }
};

/// The next tick of a period that ticked at `last`, skipping those that are already past.
inline Time next_tick(Time last, Time period, Time now) { return last + period * ((now - last) / period + 1); }

}  // namespace canrig::canopen
