#include "sim/logs/log_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "sim/logs/line_format.h"

namespace canrig::sim {
namespace {

using models::InputError;

/// So many lines decide the format.
constexpr std::size_t sample_lines = 64;

constexpr auto foreign_formats = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"\x1F\x8B", "it is compressed; 'zcat FILE | canrig decode -' reads it"},
     {"PK\x03\x04", "it is a ZIP archive; unpack it first"},
     {"LOGG", "it is Vector BLF, which canrig does not read; convert it to ASC"},
     {"MDF ", "it is MDF, which canrig does not read; convert it to ASC"}});

/// Takes out a terminal's colours, and makes other control characters harmless.
std::string plain(std::string_view line) {
    std::string text;
    while (!line.empty()) {
        const std::size_t colour = std::min(line.find("\033["), line.size());
        text += line.substr(0, colour);
        line.remove_prefix(std::min(line.find('m', colour), line.size() - 1) + 1);
    }
    std::ranges::replace_if(text, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
    return text;
}

/// The frames that a format finds in these lines
std::vector<LoggedFrame> frames_in(const std::vector<std::string>& lines, LineFormat& format) {
    std::vector<LoggedFrame> frames;
    for (const std::string& line : lines) {
        try {
            LoggedFrame logged;
            if (!Words{line}.empty() && format.read(Words{line}, logged) == LineFormat::Content::frame)
                frames.push_back(logged);
        } catch (const std::invalid_argument&) {
            continue;
        }
    }
    return frames;
}

/// Only candump's -td and -tz give the seconds three digits.
bool has_short_times(const std::vector<std::string>& lines) {
    return std::ranges::any_of(lines, [](const std::string& line) {
        const std::string_view time = Words{line}.peek();
        return time.starts_with("(0") && time.find('.') == 4;
    });
}

/// Those two look alike, but differences do not grow from line to line.
bool has_deltas(const std::vector<LoggedFrame>& frames) {
    std::size_t repeats = 0;
    for (std::size_t i = 1; i < frames.size(); ++i) {
        if (frames[i].time < frames[i - 1].time && frames[i].channel == frames[i - 1].channel) return true;
        if (frames[i].time == frames[i - 1].time && frames[i].time != Stamp{}) ++repeats;
    }
    return repeats > 1 && repeats + 2 >= frames.size();
}

/// A candump that is still going does not have to fill the sample.
bool can_decide(const std::vector<std::string>& sample) {
    constexpr std::size_t enough_times = 8;
    return frames_in(sample, *make_candump_format(false)).size() >= (has_short_times(sample) ? enough_times : 1);
}

struct Recognised {
    std::string_view name;
    std::unique_ptr<LineFormat> format;
};

Recognised recognise(const std::vector<std::string>& lines) {
    const std::vector<LoggedFrame> dumped = frames_in(lines, *make_candump_format(false));
    if (!dumped.empty()) return {"candump", make_candump_format(has_short_times(lines) && has_deltas(dumped))};
    const auto any_line = [&](auto test) {
        return std::ranges::any_of(lines, [&](const std::string& line) { return test(Words{line}); });
    };
    if (any_line([](Words words) { return words.accept("base") && (words.accept("hex") || words.accept("dec")); }) ||
        !frames_in(lines, *make_asc_format()).empty()) {
        return {"Vector ASC", make_asc_format()};
    }
    if (any_line([](const Words& words) { return words.rest().starts_with(";$FILEVERSION"); }) ||
        !frames_in(lines, *make_trc_format()).empty()) {
        return {"PEAK TRC", make_trc_format()};
    }
    if (any_line([](const Words& words) { return !words.empty(); })) return {};
    return {"candump", make_candump_format(false)};
}

/// Only candump's log gives no length, by which a cut between two bytes would show.
bool could_go_on(std::string_view line, const LoggedFrame& logged) {
    const std::size_t hash = line.rfind('#');
    const bool full = logged.kind == LoggedFrame::Kind::fd ? logged.fd_size == LoggedFrame::most_bytes
                                                           : logged.frame.dlc >= can::max_data_size;
    return hash != std::string_view::npos && line.find(' ', hash) == std::string_view::npos && !logged.frame.remote &&
           !full;
}

LogTotals read_text(InputStream& input, const LogListener& listener) {
    LineReader reader{input};
    std::vector<std::string> sample;
    std::vector<std::int64_t> numbers;
    while (sample.size() < sample_lines && (input.ready() || !can_decide(sample))) {
        const std::optional<std::string> line = reader.next();
        if (!line) break;
        if (Words{*line}.empty()) continue;
        sample.push_back(plain(*line));
        numbers.push_back(reader.number());
    }
    const Recognised recognised = recognise(sample);
    if (!recognised.format) {
        throw InputError{input.place(), "not a CAN log: canrig reads candump, Vector ASC, PEAK TRC, pcap and pcapng"};
    }
    LogTotals totals{recognised.name};
    const auto take = [&](const std::string& line, std::int64_t number) {
        LoggedFrame logged{number};
        try {
            if (Words{line}.empty()) return;
            const LineFormat::Content content = recognised.format->read(Words{line}, logged);
            if (content == LineFormat::Content::other_record) ++totals.other_records;
            if (content != LineFormat::Content::frame) return;
        } catch (const std::invalid_argument& error) {
            ++totals.problems;
            return listener.on_problem(fmt::format("{}:{}: not read: {}", *input.place().file, number, error.what()));
        }
        ++totals.frames;
        listener.on_frame(logged);
        if (reader.ended_in_line() && number == reader.number() && could_go_on(line, logged)) {
            listener.on_problem(fmt::format("{}:{}: the file ends within this line, so its data may be cut short",
                                            *input.place().file, number));
        }
    };
    for (std::size_t i = 0; i < sample.size(); ++i) take(sample[i], numbers[i]);
    while (const std::optional<std::string> line = reader.next()) take(plain(*line), reader.number());
    return totals;
}

}  // namespace

LogTotals read_log(const std::string& path, const LogListener& listener) {
    InputStream input{path, listener.on_pause};
    const std::string_view start = input.peek(4);
    for (const auto& [magic, advice] : foreign_formats) {
        if (start.starts_with(magic)) throw InputError{input.place(), advice};
    }
    return is_packet_capture(start) ? read_packet_capture(input, listener) : read_text(input, listener);
}

}  // namespace canrig::sim
