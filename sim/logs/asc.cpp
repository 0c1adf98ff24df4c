#include <fmt/core.h>
#include <linux/can.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <stdexcept>

#include "bus/core/digits.h"
#include "sim/logs/line_format.h"

namespace canrig::sim {
namespace {

using Kind = LoggedFrame::Kind;

constexpr std::array<std::string_view, 5> header_words{"date", "internal", "no", "begin", "end"};
/// What follows the time, or the channel, in records that are no CAN frame
constexpr auto other_records = std::to_array<std::string_view>(
    {"Start", "CAN", "Statistic:", "J1939TP", "SV:", "log", "OverloadFrame", "Li", "Fr", "ETH",
     "GPS-Device:", "Comment:", "TFS:", "TriggerEvent:", "Status:chip", "BeginTriggerblock", "EndTriggerblock"});

// Among the flags that end a line of CAN FD
constexpr std::uint32_t remote_flag = 0x10;
constexpr std::uint32_t asc_fd_flag = 0x1000;

bool is_one_of(std::string_view word, std::span<const std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view other) { return equal_but_for_case(word, other); });
}

bool read_id(std::string_view text, int base, LoggedFrame& logged) {
    const bool marked = text.ends_with('x') || text.ends_with('X');
    const std::optional<std::uint32_t> id = parse_unsigned(text.substr(0, text.size() - (marked ? 1 : 0)), base);
    if (!id || *id > can::max_extended_id) return false;
    logged.set_linux_id(*id | (marked || *id > can::max_base_id ? CAN_EFF_FLAG : 0));
    return true;
}

/// False for a request to transmit, since the frame follows on a line of its own.
bool read_direction(Words& words) {
    if (words.accept("Rx") || words.accept("Tx")) return true;
    if (words.accept("TxRq")) return false;
    throw std::invalid_argument{fmt::format("'{:.40}' stands where Rx or Tx is due", words.peek())};
}

bool read_error(Words& words, LoggedFrame& logged) {
    if (!words.accept("ErrorFrame")) return false;
    logged.kind = Kind::error;
    logged.remark = words.rest().substr(0, std::min(words.rest().find(','), std::size_t{80}));
    return true;
}

class Asc : public LineFormat {
public:
    Content read(Words words, LoggedFrame& logged) override {
        if (words.rest().starts_with("//") || is_one_of(words.peek(), header_words)) return Content::nothing;
        if (words.accept("base")) {
            base_ = words.accept("dec") ? 10 : 16;
            while (!words.empty()) relative_ = equal_but_for_case(words.take(""), "relative");
            return Content::nothing;
        }
        time_ = add_stamps(relative_ ? time_ : Stamp{}, parse_stamp(words.take("a time")));
        logged.time = time_;
        if (words.accept("Start")) return Content::nothing;
        const bool is_lin = words.peek().starts_with('L') && parse_unsigned(words.peek().substr(1), 10);
        const bool is_variable = words.rest().find(" := ") != std::string_view::npos;
        if (is_lin || is_variable || is_one_of(words.peek(), other_records)) return Content::other_record;
        const bool fd_layout = words.accept("CANFD");
        logged.channel = std::to_string(words.number("a channel", 10, 255));
        if (is_one_of(words.peek(), other_records)) return Content::other_record;
        const bool is_frame = fd_layout ? read_fd(words, logged) : read_classic(words, logged);
        return is_frame ? Content::frame : Content::other_record;
    }

private:
    /// ID Rx d 2 11 22 Length = 1000 BitCount = 60 ID = 291. The first ID may be a name from a database.
    bool read_classic(Words& words, LoggedFrame& logged) const {
        if (read_error(words, logged)) return true;
        const std::string_view id = words.take("an identifier");
        const std::size_t again = words.rest().rfind(" ID = ");
        const bool is_number = read_id(id, base_, logged);
        // A name can look like hex.
        const bool may_be_name = !is_number || (std::isalpha(static_cast<unsigned char>(id.front())) != 0 &&
                                                words.rest().find(" d ") != std::string_view::npos);
        const bool is_given_again = may_be_name && again != std::string_view::npos &&
                                    read_id(Words{words.rest().substr(again + 6)}.peek(), 10, logged);
        if (!is_given_again && !is_number)
            throw std::invalid_argument{fmt::format("'{:.40}' is not an identifier", id)};
        if (!read_direction(words)) return false;
        if (words.accept("r")) {
            logged.frame.remote = true;
            logged.frame.dlc = static_cast<std::uint8_t>(std::min(parse_unsigned(words.peek(), 16).value_or(0), 15U));
            return true;
        }
        if (!words.accept("d")) throw std::invalid_argument{"d or r must follow the direction"};
        // python-can has written frames of CAN FD in this layout, with their length in place of its code.
        const std::uint32_t code = words.number("a length", words.peek().size() == 1 ? 16 : base_, 64);
        logged.set_data(words.bytes(code > 15 ? code : std::min(code, 8U), base_));
        if (code <= 8) words.end_data(base_);
        if (code <= 15) logged.frame.dlc = static_cast<std::uint8_t>(code);
        return true;
    }

    /// Rx ID [NAME] BRS ESI CODE LENGTH DATA DURATION BITS FLAGS. On a channel for FD, classic frames look so too.
    /// An older layout has the ID before the direction, and a d before the code.
    bool read_fd(Words& words, LoggedFrame& logged) const {
        const bool id_first = read_id(words.peek(), base_, logged);
        if (id_first) words.take("");
        if (!read_direction(words)) return false;
        if (read_error(words, logged)) return true;
        if (!id_first && !read_id(words.take("an identifier"), base_, logged)) {
            throw std::invalid_argument{"it has no identifier"};
        }
        if (!parse_unsigned(words.peek(), 10)) words.take("a name");
        if (words.number("a flag", 10, 1) != 0) logged.fd_flags |= LoggedFrame::bitrate_switch;
        if (words.number("a flag", 10, 1) != 0) logged.fd_flags |= LoggedFrame::error_passive;
        if (id_first) words.accept("d");
        const std::uint32_t code = words.number("a length code", words.peek().size() == 1 ? 16 : base_, 15);
        const std::vector<std::uint8_t> data = words.bytes(words.number("a length", 10, 64), base_);
        for (int skipped = 0; skipped < 2 && !words.empty(); ++skipped) words.take("");
        const std::uint32_t flags = parse_unsigned(words.peek(), 16).value_or(asc_fd_flag);
        if ((flags & asc_fd_flag) != 0) logged.kind = Kind::fd;
        logged.set_data(data);
        if (logged.kind == Kind::fd) return true;
        logged.frame.remote = data.empty() && ((flags & remote_flag) != 0 || code != 0);
        if (logged.frame.remote || (code > 8 && data.size() == 8)) logged.frame.dlc = static_cast<std::uint8_t>(code);
        return true;
    }

    int base_ = 16;
    bool relative_ = false;
    Stamp time_{};
};

}  // namespace

std::unique_ptr<LineFormat> make_asc_format() { return std::make_unique<Asc>(); }

}  // namespace canrig::sim
