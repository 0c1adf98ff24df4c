#include "gui/run/waveform.h"

#include <algorithm>

namespace canrig::gui {
namespace {

using can::Level;

constexpr double sample_point = 0.75;
constexpr double idle_bits = 9.5;  // Within a frame, the bus is never recessive for so long before a falling edge.
constexpr int flag_bits = 6;
constexpr int delimiter_bits = 8;
constexpr std::size_t most_bits = 200;

can::Field trailer_field(int bit) {
    return static_cast<can::Field>(static_cast<int>(can::Field::crc_delimiter) + std::min(bit, 3));
}

}  // namespace

Level Line::at(double time) const {
    const auto after = std::ranges::upper_bound(edges, time, {}, &Edge::time);
    return after == edges.begin() ? Level::recessive : std::prev(after)->level;
}

void Waveform::analyse(double end, double bit_seconds) {
    bit_time = bit_seconds;
    const Line::Edge* start = nullptr;
    for (std::size_t i = 0; i < bus.edges.size() && bus.edges[i].time < end; ++i) {
        const bool after_pause = i == 0 || bus.edges[i].time - bus.edges[i - 1].time > idle_bits * bit_time;
        if (bus.edges[i].level == Level::dominant && after_pause) start = &bus.edges[i];
    }
    if (start == nullptr) return;
    read_bits(start->time);
    for (const auto& [name, line] : nodes) follow_node(name, line);
}

void Waveform::read_bits(double start) {
    double begin = start;
    const auto next = [&](can::Field field, bool stuffed = false) {
        // An edge near the start of a bit is that start.
        const auto edge = std::ranges::upper_bound(bus.edges, begin - bit_time / 4, {}, &Line::Edge::time);
        if (edge != bus.edges.end() && edge->level == Level::dominant && edge->time < begin + bit_time * sample_point) {
            begin = edge->time;
        }
        bits.push_back({begin, bus.at(begin + bit_time * sample_point), field, stuffed});
        begin += bit_time;
        return bits.back().level;
    };

    can::FrameDecoder decoder;
    auto progress = can::FrameDecoder::Progress::more;
    while (progress == can::FrameDecoder::Progress::more)
        progress = decoder.push(next(decoder.field(), decoder.stuff_due()));
    bool good = progress == can::FrameDecoder::Progress::complete;
    for (int bit = 0; good && bit < can::trailer_bits; ++bit) {
        const can::Field field = trailer_field(bit);
        good = next(field) == Level::recessive || field == can::Field::ack_slot;
    }
    if (good) return;

    // The dominant bits that broke the frame are the first of the flags.
    for (auto bit = bits.rbegin();
         bit != bits.rend() && bit->level == Level::dominant && bit - bits.rbegin() < flag_bits; ++bit) {
        *bit = {bit->begin, bit->level, can::Field::error_flag};
    }
    for (int recessive = 0; recessive < delimiter_bits && bits.size() < most_bits;) {
        recessive = next(can::Field::error_delimiter) == Level::recessive ? recessive + 1 : 0;
        if (recessive == 0) bits.back().field = can::Field::error_flag;
    }
}

void Waveform::follow_node(const QString& name, const Line& line) {
    const auto sent = [&](std::size_t bit) { return line.at(bits[bit].begin + bit_time * 0.4); };
    bool contends = sent(0) == Level::dominant;
    int dominant = 0;
    for (std::size_t bit = 0; bit < bits.size(); ++bit) {
        const bool arbitration = bits[bit].field <= can::Field::rtr;
        if (arbitration && sent(bit) == Level::dominant) contends = true;
        if (contends && arbitration && sent(bit) == Level::recessive && bits[bit].level == Level::dominant) {
            remarks.push_back({name, bit, "lost arbitration"});
            contends = false;
        }
        // A flag may follow dominant bits of the frame, so it is the end of a long run.
        if (sent(bit) == Level::recessive && dominant >= flag_bits)
            remarks.push_back({name, bit - flag_bits, "error flag"});
        dominant = sent(bit) == Level::dominant ? dominant + 1 : 0;
    }
}

}  // namespace canrig::gui
