#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "bus/bridge/descriptor.h"
#include "bus/bridge/poller.h"
#include "bus/can/fault_confinement.h"
#include "bus/can/frame.h"
#include "bus/core/time.h"

namespace canrig::bridge {

/// Tells the clients of one endpoint apart, so that none gets its own frames back.
using ClientId = std::uint64_t;
inline constexpr ClientId no_client = 0;

/// The simulated side of a bridge
class Host {
public:
    virtual ~Host() = default;
    virtual void on_client_frame(const can::Frame& frame, ClientId client) = 0;
    /// Something that the user should know, such as a client that has come, or frames that were lost
    virtual void on_notice(std::string_view text) = 0;
    virtual std::uint32_t bitrate() const = 0;
    virtual can::ErrorState error_state() = 0;
};

/// The outer side of a bridge. It never blocks.
class Endpoint {
public:
    virtual ~Endpoint() = default;

    /// Where clients find it: an interface, ADDRESS:PORT, or a terminal's path
    virtual std::string address() const = 0;
    /// A frame has been on the wire. `sender` is the client that it came from, if any.
    virtual void deliver(const can::Frame& frame, Time time, ClientId sender) = 0;
    /// A Linux error frame, for the protocols that have them
    virtual void deliver_error(const can::Frame& /*frame*/) {}
    /// Sends what has been delivered, and lets go of clients that have left.
    virtual void flush() = 0;
    /// Frames that clients did not get, or sent in vain, on this side
    virtual std::uint64_t frames_lost() const = 0;
};

/// `socket` must not block, and must carry one of Linux's CAN frames in each datagram.
std::unique_ptr<Endpoint> serve_socketcan(Poller& poller, Host& host, const std::string& interface, Descriptor socket);

// Each throws OpenError.
std::unique_ptr<Endpoint> open_socketcan(Poller& poller, Host& host, const std::string& interface);
/// `where` is [ADDRESS:]PORT.
std::unique_ptr<Endpoint> open_socketcand(Poller& poller, Host& host, const std::string& where);
/// `where` is [ADDRESS:]PORT, or "pty".
std::unique_ptr<Endpoint> open_slcan(Poller& poller, Host& host, const std::string& where);

}  // namespace canrig::bridge
