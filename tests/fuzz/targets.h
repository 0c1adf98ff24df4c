#pragma once

// Each takes any bytes. It may refuse them with the errors that it is known to throw, and with nothing else.

#include <cstdint>
#include <string>
#include <string_view>

#include "bus/can/frame.h"

namespace canrig::fuzz {

// Files
void scenario(std::string_view bytes);
void sheet(std::string_view bytes);
void log(std::string_view bytes);
/// Stored state, and the results of a sweep
void stored(std::string_view bytes);

/// The words of a command line, one in each line
void options(std::string_view bytes);

// Protocols
/// The services of one node, and the clients of a master
void stack(std::string_view bytes);
/// slcan and socketcand
void bridges(std::string_view bytes);
/// Datagrams of any length, on a socket pair that stands in for the interface
void socketcan(std::string_view bytes);
// A process runs one network, so these two go on from where the last input has left it.
void control(std::string_view bytes);
/// Frames for all five twins
void devices(std::string_view bytes);

/// Takes its bytes from the front. Beyond the end they are 0.
class Source {
public:
    explicit Source(std::string_view bytes) : rest_{bytes} {}

    bool empty() const { return rest_.empty(); }
    std::string_view rest() const { return rest_; }
    std::uint8_t byte() {
        if (rest_.empty()) return 0;
        const auto first = static_cast<std::uint8_t>(rest_.front());
        rest_.remove_prefix(1);
        return first;
    }
    /// Fewer at the end
    std::string_view take(std::size_t count) {
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(taken.size());
        return taken;
    }
    /// Mostly one of the predefined connection set for this node, and mostly of eight bytes
    can::Frame frame(std::uint8_t node_id);

private:
    std::string_view rest_;
};

/// The path of a file in memory that now holds these bytes
std::string as_file(std::string_view bytes);

}  // namespace canrig::fuzz
