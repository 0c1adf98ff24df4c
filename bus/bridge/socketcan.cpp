// A raw socket on a Linux CAN interface. The kernel passes frames between the interface's other sockets, and does not
// hand this one its own, so all clients count as one.

#include <fmt/core.h>
#include <linux/can.h>
#include <linux/can/raw.h>
#include <linux/sock_diag.h>
#include <net/if.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "bus/bridge/descriptor.h"
#include "bus/bridge/endpoint.h"
#include "bus/bridge/listener.h"

namespace canrig::bridge {
namespace {

constexpr ClientId the_interface = 1;
constexpr std::size_t most_frames_waiting = 65536;
constexpr int most_frames_at_once = 1024;

Descriptor open_socket(const std::string& name) {
    const auto missing = [&](const std::string& cause) {
        return OpenError{
            fmt::format("{1}. To create a virtual interface:\n"
                        "    sudo modprobe vcan && sudo ip link add dev {0} type vcan && sudo ip link set up {0}\n"
                        "The bridges socketcand and slcan need no privileges and no kernel support",
                        name, cause)};
    };
    Descriptor socket{::socket(PF_CAN, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, CAN_RAW)};
    if (!socket.valid())
        throw missing(fmt::format("there is no {}, as the kernel has no CAN sockets ({})", name, last_error()));
    const sockaddr_can address{.can_family = AF_CAN, .can_ifindex = static_cast<int>(if_nametoindex(name.c_str()))};
    if (address.can_ifindex == 0) throw missing("there is no interface " + name);
    if (bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
        throw OpenError{fmt::format("{} is no CAN interface ({})", name, last_error())};
    }
    ifreq request{};
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    if (ioctl(socket.get(), SIOCGIFFLAGS, &request) == 0 && (request.ifr_flags & IFF_UP) == 0) {
        throw OpenError{fmt::format("{0} is down: sudo ip link set up {0}", name)};
    }
    widen_receive_buffer(socket);
    const int on = 1;  // So that they can be reported
    setsockopt(socket.get(), SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &on, sizeof on);
    return socket;
}

class SocketCan : public Endpoint {
public:
    SocketCan(Poller& poller, Host& host, std::string interface, Descriptor socket)
        : host_{host},
          interface_{std::move(interface)},
          socket_{std::move(socket)},
          watch_{poller, socket_.get(), [] { return POLLIN; }, [this] { read(); }} {}

    std::string address() const override { return interface_; }
    std::uint64_t frames_lost() const override { return lost_ + dropped_by_kernel_; }

    void deliver(const can::Frame& frame, Time /*time*/, ClientId sender) override {
        if (sender == the_interface) return;
        queue(frame.linux_id(), frame);
    }
    void deliver_error(const can::Frame& frame) override { queue(frame.id, frame); }

    void flush() override {
        for (; !backlog_.empty(); backlog_.pop_front()) {
            if (write(socket_.get(), &backlog_.front(), CAN_MTU) >= 0) continue;
            if (errno == EAGAIN || errno == ENOBUFS || errno == EINTR) return;
            lose(fmt::format("frames are lost, as {} does not take them: {}", interface_, last_error()));
        }
    }

private:
    void queue(canid_t id, const can::Frame& frame) {
        if (backlog_.size() == most_frames_waiting)
            return lose(fmt::format("frames are lost, as {} takes them too slowly", interface_));
        can_frame& raw = backlog_.emplace_back();
        raw.can_id = id;
        raw.can_dlc = static_cast<std::uint8_t>(frame.length());
        std::ranges::copy(frame.data, raw.data);
    }

    void read() {
        for (int i = 0; i < most_frames_at_once; ++i) {
            canfd_frame raw{};
            const ssize_t size = ::read(socket_.get(), &raw, sizeof raw);
            if (size < 0) break;
            if (size != CAN_MTU) {
                lose("CAN FD frames are lost: the simulated bus is classic CAN");
                continue;
            }
            can::Frame frame{.extended = (raw.can_id & CAN_EFF_FLAG) != 0, .remote = (raw.can_id & CAN_RTR_FLAG) != 0};
            frame.id = raw.can_id & (frame.extended ? CAN_EFF_MASK : CAN_SFF_MASK);
            frame.dlc = std::min<std::uint8_t>(raw.len, CAN_MAX_DLEN);
            std::copy_n(raw.data, frame.size(), frame.data.begin());
            host_.on_client_frame(frame, the_interface);
        }
        count_drops();
    }

    void count_drops() {
        std::array<std::uint32_t, SK_MEMINFO_VARS> memory{};
        socklen_t size = sizeof memory;
        if (getsockopt(socket_.get(), SOL_SOCKET, SO_MEMINFO, memory.data(), &size) != 0) return;
        if (std::exchange(dropped_by_kernel_, memory[SK_MEMINFO_DROPS]) != 0 || dropped_by_kernel_ == 0) return;
        host_.on_notice("a burst overflowed the socket's buffer, and frames are lost; net.core.rmem_max sets its size");
    }

    void lose(const std::string& why) {
        ++lost_;
        if (std::exchange(last_loss_, why) != why) host_.on_notice(why);
    }

    Host& host_;
    std::string interface_;
    Descriptor socket_;
    std::deque<can_frame> backlog_;
    std::uint64_t lost_ = 0;
    std::uint32_t dropped_by_kernel_ = 0;
    std::string last_loss_;
    Watch watch_;
};

}  // namespace

std::unique_ptr<Endpoint> open_socketcan(Poller& poller, Host& host, const std::string& interface) {
    return serve_socketcan(poller, host, interface, open_socket(interface));
}

std::unique_ptr<Endpoint> serve_socketcan(Poller& poller, Host& host, const std::string& interface, Descriptor socket) {
    return std::make_unique<SocketCan>(poller, host, interface, std::move(socket));
}

}  // namespace canrig::bridge
