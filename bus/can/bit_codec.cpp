#include "bus/can/bit_codec.h"

#include <algorithm>

namespace canrig::can {

std::string_view to_string(Field field) {
    switch (field) {
        case Field::start_of_frame: return "start of frame";
        case Field::base_id: return "identifier";
        case Field::rtr_or_srr: return "RTR or SRR bit";
        case Field::ide: return "IDE bit";
        case Field::extended_id: return "identifier extension";
        case Field::rtr: return "RTR bit";
        case Field::r1: return "reserved bit r1";
        case Field::r0: return "reserved bit r0";
        case Field::dlc: return "length code";
        case Field::data: return "data field";
        case Field::crc: return "CRC sequence";
        case Field::crc_delimiter: return "CRC delimiter";
        case Field::ack_slot: return "ACK slot";
        case Field::ack_delimiter: return "ACK delimiter";
        case Field::end_of_frame: return "end of frame";
        case Field::intermission: return "intermission";
        case Field::error_flag: return "error flag";
        case Field::error_delimiter: return "error delimiter";
        case Field::overload_flag: return "overload flag";
        case Field::overload_delimiter: return "overload delimiter";
    }
    return {};
}

EncodedFrame::EncodedFrame(const Frame& frame) {
    RunLength run;
    Crc15 crc;
    const auto emit = [&](Level level) {
        bits_.at(size_++) = level;
        run.add(level);
    };
    const auto put = [&](std::uint32_t value, int width) {
        while (width-- > 0) {
            const auto level = static_cast<Level>((value >> width) & 1U);
            crc.add(level);
            emit(level);
            if (run.stuff_due()) emit(run.stuff_level());
        }
    };

    put(0, 1);
    if (frame.extended) {
        put(frame.priority(), 32);
    } else {
        put(frame.priority() >> 20, 12);
    }
    put(0, 2);  // IDE and r0, or r1 and r0
    put(frame.dlc, 4);
    for (const std::uint8_t byte : frame.payload()) put(byte, 8);
    crc_ = crc.value();
    put(crc_, 15);
}

FrameDecoder FrameDecoder::after(const Frame& frame) {
    FrameDecoder decoder;
    decoder.frame_ = frame;
    std::ranges::fill(std::span{decoder.frame_.data}.subspan(frame.size()), 0);  // What is not on the wire
    decoder.field_ = Field::crc;
    decoder.bits_left_ = 0;
    decoder.crc_matches_ = true;
    return decoder;
}

FrameDecoder::Progress FrameDecoder::push(Level level) {
    const bool is_stuff = run_.stuff_due();
    if (is_stuff && level != run_.stuff_level()) return Progress::stuff_error;
    run_.add(level);
    if (!is_stuff) {
        if (field_ != Field::crc) crc_.add(level);
        value_ = value_ << 1 | static_cast<std::uint32_t>(level);
        if (--bits_left_ == 0) end_field();
    }
    // The last bits of the CRC may still call for a stuff bit.
    return field_ == Field::crc && bits_left_ == 0 && !run_.stuff_due() ? Progress::complete : Progress::more;
}

std::optional<Frame> FrameDecoder::identified() const {
    if (field_ <= Field::extended_id) return std::nullopt;
    return frame_;
}

void FrameDecoder::begin(Field field, int width) {
    field_ = field;
    width_ = bits_left_ = width;
    value_ = 0;
}

void FrameDecoder::end_field() {
    switch (field_) {
        case Field::start_of_frame: return begin(Field::base_id, 11);
        case Field::base_id: frame_.id = value_; return begin(Field::rtr_or_srr, 1);
        case Field::rtr_or_srr: frame_.remote = value_ != 0; return begin(Field::ide, 1);
        case Field::ide:
            frame_.extended = value_ != 0;
            return frame_.extended ? begin(Field::extended_id, 18) : begin(Field::r0, 1);
        case Field::extended_id: frame_.id = frame_.id << 18 | value_; return begin(Field::rtr, 1);
        case Field::rtr: frame_.remote = value_ != 0; return begin(Field::r1, 1);
        case Field::r1: return begin(Field::r0, 1);
        case Field::r0: return begin(Field::dlc, 4);
        case Field::dlc: frame_.dlc = static_cast<std::uint8_t>(value_); break;
        case Field::data: frame_.data.at(bytes_++) = static_cast<std::uint8_t>(value_); break;
        default: crc_matches_ = value_ == crc_.value(); return;
    }
    return bytes_ < frame_.size() ? begin(Field::data, 8) : begin(Field::crc, 15);
}

}  // namespace canrig::can
