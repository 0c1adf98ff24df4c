// The raw mode of the socketcand protocol

#include <fmt/core.h>

#include <chrono>
#include <utility>
#include <vector>

#include "bus/bridge/text_server.h"

namespace canrig::bridge {
namespace {

using Clock = std::chrono::steady_clock;
using Words = std::vector<std::string_view>;

/// python-can expects the "< ok >" for raw mode alone in one read, so frames wait this long, or until it speaks.
constexpr Clock::duration handshake_time = 100ms;

Words split(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    Words words;
    for (std::size_t begin = 0; (begin = text.find_first_not_of(blanks, begin)) != std::string_view::npos;) {
        words.push_back(text.substr(begin, text.find_first_of(blanks, begin) - begin));
        begin += words.back().size();
    }
    return words;
}

/// From "< send ID LENGTH BYTE..."
std::optional<can::Frame> parse_send(const Words& words) {
    constexpr std::size_t first_byte = 4;
    if (words.size() < first_byte) return std::nullopt;
    const auto id = parse_hex(words[2]);
    const auto length = parse_hex(words[3]);
    if (!id || *id > can::max_extended_id || !length || *length > can::max_data_size) return std::nullopt;
    if (words.size() != first_byte + *length) return std::nullopt;
    // Eight digits mark an extended identifier, but python-can does not pad.
    can::Frame frame{.id = *id, .extended = words[2].size() == 8 || *id > can::max_base_id};
    frame.dlc = static_cast<std::uint8_t>(*length);
    for (std::size_t i = 0; i < frame.size(); ++i) {
        const auto byte = parse_hex(words[first_byte + i]);
        if (!byte || *byte > 0xFF) return std::nullopt;
        frame.put_number(i, 1, *byte);
    }
    return frame;
}

class SocketcandSession : public Session {
public:
    explicit SocketcandSession(Setup setup) : Session{std::move(setup), ">", "< error over the message limit >"} {
        reply("< hi >");
    }

    void flush() override {
        if (holding_ && Clock::now() >= held_until_) release();
        Session::flush();
    }

private:
    void on_message(std::string_view message) override {
        release();
        const Words words = split(message);
        const auto reject = [&](std::string_view why) {
            refuse(fmt::format("< error {} >", why), fmt::format("{}>", message), why);
        };
        const std::string_view command = words.size() >= 2 && words[0] == "<" ? words[1] : "";
        if (command == "echo") return reply("< echo >");
        if (command == "open" && words.size() == 3) {
            open_ = true;  // Any name will do, since there is one bus.
            return reply("< ok >");
        }
        if (command != "send" && command != "rawmode" && command != "bcmmode") return reject("unknown command");
        if (!open_) return reject("no bus is open");
        if (command == "send") {
            const std::optional<can::Frame> frame = parse_send(words);
            return frame ? transmit(*frame) : reject("malformed frame");
        }
        holding_ = raw_mode_ = command == "rawmode";
        held_until_ = Clock::now() + handshake_time;
        reply("< ok >");
    }

    std::string encode(const can::Frame& frame, Time time) override {
        if (!raw_mode_) return {};
        if (frame.remote) {
            if (!std::exchange(remote_reported_, true)) {
                host().on_notice(fmt::format("client {} gets no remote frames: socketcand has none", id()));
            }
            return {};
        }
        // python-can drops a character after each read, so each frame has one to spare.
        return fmt::format(" < frame {} {} {} >", id_text(frame), format_seconds(time), payload_text(frame));
    }

    void emit(const std::string& frame_message) override {
        if (!holding_) return stream().write(frame_message);
        held_ += frame_message;
    }

    void release() {
        holding_ = false;
        stream().write(std::exchange(held_, {}));
    }

    bool open_ = false;
    bool raw_mode_ = false;
    bool remote_reported_ = false;
    bool holding_ = false;
    Clock::time_point held_until_;
    std::string held_;
};

}  // namespace

std::unique_ptr<Endpoint> open_socketcand(Poller& poller, Host& host, const std::string& where) {
    auto server = std::make_unique<TextServer>(
        poller, host, [](Session::Setup setup) { return std::make_unique<SocketcandSession>(std::move(setup)); });
    server->listen(where);
    return server;
}

}  // namespace canrig::bridge
