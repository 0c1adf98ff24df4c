#include "bus/canopen/sync.h"

#include <fmt/core.h>

#include <utility>

namespace canrig::canopen {

Sync::Sync(Context& node, Emcy& emcy, std::function<void(std::uint8_t)> on_sync)
    : node_{node},
      emcy_{emcy},
      on_sync_{std::move(on_sync)},
      cob_id_{node.od.find({0x1005})},
      period_us_{node.od.find({0x1006})},
      overflow_{node.od.find({0x1019})} {
    cob_id_.check([this](std::uint32_t bits) {
        if ((bits & producer_bit) == 0 || period_us_.exists()) return check_cob_id({bits & ~CobId::invalid_bit}, false);
        return refuse(Abort::value, "bit 30 asks for a SYNC producer, which this device is not");
    });
    cob_id_.guard([this](std::uint32_t bits) {
        if (!producing() || (bits & producer_bit) == 0 || CobId{bits}.id() == cob_id().id()) return accept();
        return refuse(Abort::value, "the identifier cannot change while SYNC is produced: clear bit 30 first");
    });
    overflow_.check([](std::uint8_t value) {
        if (value != 1 && value <= 240) return accept();
        return refuse(Abort::value, "the SYNC counter overflows at 2 to 240, or is off with 0");
    });
    overflow_.guard([this](std::uint8_t) {
        return period() == 0s ? accept()
                              : refuse(Abort::device_state, "the SYNC counter is locked while 1006 is not 0");
    });
    cob_id_.on_write([this] { reset(); });
    period_us_.on_write([this] { reset(); });
}

void Sync::reset() {
    next_ = producing() && period() > 0s ? node_.now + period() : never;
    counter_ = 1;
}

void Sync::on_nmt_state() {
    if (node_.state == NmtState::stopped) counter_ = 1;
}

bool Sync::receive(const can::Frame& frame) {
    if (!cob_id().addresses(frame) || frame.remote || !node_.communicating()) return false;
    const std::size_t length = overflow_.get() == 0 ? 0 : 1;
    if (frame.dlc == length) {
        emcy_.clear(emcy_code::sync_length);
    } else if (overflow_.exists()) {
        emcy_.raise({emcy_code::sync_length,
                     fmt::format("a SYNC of {} bytes is ignored: 1019 calls for {}", frame.dlc, length)});
        return true;
    } else if (emcy_.knows(emcy_code::sync_length)) {
        emcy_.raise({emcy_code::sync_length, "a SYNC has data, and there is no 1019 for a counter. It still counts"});
    }
    on_sync_(length == 0 ? 0 : frame.data[0]);
    return true;
}

Time Sync::poll() {
    if (node_.now < next_) return next_;
    if (node_.communicating()) {
        can::Frame frame = cob_id().frame();
        if (overflow_.get() != 0) {
            frame.data.at(frame.dlc++) = counter_;
            counter_ = counter_ >= overflow_.get() ? 1 : counter_ + 1;
        }
        node_.link.transmit_latest(frame);
    }
    return next_ = next_tick(next_, period(), node_.now);
}

}  // namespace canrig::canopen
