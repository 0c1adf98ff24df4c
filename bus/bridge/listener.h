#pragma once

#include <functional>
#include <memory>
#include <string>

#include "bus/bridge/descriptor.h"
#include "bus/bridge/poller.h"

namespace canrig::bridge {

/// Makes room for a burst. Only with privileges does that pass the system's limit, net.core.rmem_max.
void widen_receive_buffer(const Descriptor& socket);

/// A socket that accepts connections. Making one throws OpenError.
class Listener {
public:
    using Acceptor = std::function<void(Descriptor)>;

    /// `where` is PORT, which means loopback, or ADDRESS:PORT. Port 0 takes any that is free.
    static std::unique_ptr<Listener> tcp(Poller& poller, const std::string& where, Acceptor acceptor);
    /// Only its owner can connect. It replaces a socket that nobody listens on any more, and is removed at the end.
    static std::unique_ptr<Listener> local(Poller& poller, const std::string& path, Acceptor acceptor);

    Listener(Poller& poller, Descriptor socket, std::string address, Acceptor acceptor);
    ~Listener();
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;

    /// ADDRESS:PORT, or the path
    const std::string& address() const { return address_; }

private:
    Descriptor socket_;
    std::string address_;
    bool owns_path_ = false;
    Watch watch_;
};

}  // namespace canrig::bridge
