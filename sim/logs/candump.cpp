#include <fmt/core.h>
#include <linux/can.h>

#include <algorithm>
#include <stdexcept>

#include "bus/core/digits.h"
#include "sim/logs/line_format.h"

namespace canrig::sim {
namespace {

using Kind = LoggedFrame::Kind;

void read_id(std::string_view text, LoggedFrame& logged) {
    const std::optional<std::uint32_t> id = parse_unsigned(text, 16);
    if (!id || text.size() > 8) throw std::invalid_argument{fmt::format("'{:.40}' is not an identifier", text)};
    logged.set_linux_id(*id | (text.size() > 3 ? CAN_EFF_FLAG : 0));
}

std::vector<std::uint8_t> read_hex(std::string_view digits) {
    std::vector<std::uint8_t> data;
    for (std::string_view rest = digits; !rest.empty(); rest.remove_prefix(2)) {
        if (rest.size() > 1 && rest.front() == '.') rest.remove_prefix(1);
        const std::optional<std::uint32_t> byte = parse_unsigned(rest.substr(0, 2), 16);
        if (!byte || rest.size() < 2) throw std::invalid_argument{fmt::format("'{:.40}' is not bytes in hex", digits)};
        data.push_back(static_cast<std::uint8_t>(*byte));
    }
    return data;
}

/// 123#1122, 123#R2, 123#1122334455667788_E or 123##11122
void read_compact(std::string_view text, LoggedFrame& logged) {
    const std::size_t hash = text.find('#');
    read_id(text.substr(0, hash), logged);
    std::string_view content = text.substr(hash + 1);
    if (content.find(':') != std::string_view::npos) throw std::invalid_argument{"CAN XL is not read"};
    if (content.starts_with('#')) {
        logged.kind = Kind::fd;
        logged.fd_flags = static_cast<std::uint8_t>(Words{content.substr(1, 1)}.number("the flags of CAN FD", 16, 15));
        return logged.set_data(read_hex(content.substr(2)));
    }
    const std::size_t mark = std::min(content.find('_'), content.size());
    const std::string_view code = content.substr(mark);
    content = content.substr(0, mark);
    logged.frame.remote = content.starts_with('R') || content.starts_with('r');
    if (!logged.frame.remote) {
        logged.set_data(read_hex(content));
        if (logged.kind == Kind::fd) throw std::invalid_argument{"a classic frame has at most eight bytes"};
    } else if (content.size() > 1) {
        logged.frame.dlc = static_cast<std::uint8_t>(Words{content.substr(1)}.number("a length", 16, 15));
    }
    if (!code.empty() && logged.frame.dlc == can::max_data_size) {
        logged.frame.dlc = static_cast<std::uint8_t>(std::max(Words{code.substr(1)}.number("a length", 16, 15), 8U));
    }
}

/// -S shows the bytes backwards, and -i in binary.
std::vector<std::uint8_t> read_shown_bytes(Words& words, std::size_t count) {
    const auto read = [count](Words& from) { return from.bytes(count, from.peek().size() == 8 ? 2 : 16); };
    if (words.peek().find('`') == std::string_view::npos) return read(words);
    std::string spaced{words.take("data")};
    std::ranges::replace(spaced, '`', ' ');
    Words backwards{spaced};
    std::vector<std::uint8_t> data = read(backwards);
    backwards.end_data();
    std::ranges::reverse(data);
    return data;
}

/// 123  [2]  11 22. CAN FD has two digits in the brackets, and -8 shows the length code in braces.
void read_shown(Words& words, LoggedFrame& logged) {
    if (words.accept("TX") || words.accept("RX")) {
        if (words.take("a flag") == "B") logged.fd_flags |= LoggedFrame::bitrate_switch;
        if (words.take("a flag") == "E") logged.fd_flags |= LoggedFrame::error_passive;
    }
    read_id(words.take("an identifier"), logged);
    const std::string_view length = words.take("a length");
    const bool is_code = length.starts_with('{') && length.ends_with('}');
    if (!is_code && !(length.starts_with('[') && length.ends_with(']'))) {
        throw std::invalid_argument{fmt::format("'{:.40}' is not a length in brackets", length)};
    }
    const std::uint32_t count =
        Words{length.substr(1, length.size() - 2)}.number("a length", is_code ? 16 : 10, is_code ? 15 : 64);
    if (length.size() == 4 && logged.kind == Kind::classic) logged.kind = Kind::fd;
    logged.frame.remote = words.accept("remote");
    if (!logged.frame.remote) logged.set_data(read_shown_bytes(words, is_code ? std::min(count, 8U) : count));
    if (logged.kind == Kind::classic) logged.frame.dlc = static_cast<std::uint8_t>(std::min(count, 15U));
}

/// 2015-07-10 08:17:32.249713. Its zone is not known, and is taken as UTC.
Stamp read_date(std::string_view text) {
    using namespace std::chrono;
    std::string spaced{text};
    std::ranges::replace_if(spaced, [](char letter) { return letter == '-' || letter == ':'; }, ' ');
    Words words{spaced};
    const auto next = [&](std::uint32_t highest) { return words.number("part of a date", 10, highest); };
    const year_month_day date{year{static_cast<int>(next(2100))}, month{next(12)}, day{next(31)}};
    if (!date.ok() || date.year() < year{1970}) throw std::invalid_argument{"there is no such date"};
    const Stamp hour = hours{next(23)};
    const Stamp minute = minutes{next(59)};
    return sys_days{date}.time_since_epoch() + hour + minute + parse_stamp(words.take("seconds")) % minutes{2};
}

class Candump : public LineFormat {
public:
    explicit Candump(bool deltas) : deltas_{deltas} {}

    Content read(Words words, LoggedFrame& logged) override {
        // With -e, lines such as "controller-problem{rx-error-passive}" spell out the error frame before them.
        const bool is_detail = words.peek().find('{') != std::string_view::npos ||
                               (words.rest() == words.peek() && words.rest().find('#') == std::string_view::npos);
        if ((after_error_ && is_detail) || words.rest().starts_with('#')) return Content::nothing;
        after_error_ = false;
        if (words.accept("DROPCOUNT:")) throw std::invalid_argument{fmt::format("candump {:.100}", words.rest())};
        if (const std::size_t end = words.rest().find(')'); words.rest().starts_with('(')) {
            if (end == std::string_view::npos) throw std::invalid_argument{"the bracket of the time is not closed"};
            logged.time = read_time(words.rest().substr(1, end - 1));
            words = Words{words.rest().substr(end + 1)};
        }
        const auto is_compact = [&] { return words.peek().find('#') != std::string_view::npos; };
        if (!is_compact()) logged.channel = words.take("an interface");
        is_compact() ? read_compact(words.take("a frame"), logged) : read_shown(words, logged);
        words.end_data();
        after_error_ = logged.kind == Kind::error;
        return Content::frame;
    }

private:
    Stamp read_time(std::string_view text) {
        if (text.find(':') != std::string_view::npos) return read_date(text);
        const Stamp time = parse_stamp(Words{text}.rest());
        return deltas_ ? sum_ = add_stamps(sum_, time) : time;
    }

    bool deltas_;
    Stamp sum_{};
    bool after_error_ = false;
};

}  // namespace

std::unique_ptr<LineFormat> make_candump_format(bool deltas) { return std::make_unique<Candump>(deltas); }

}  // namespace canrig::sim
