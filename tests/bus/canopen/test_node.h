#pragma once

#include <memory>
#include <string>
#include <vector>

#include "bus/canopen/node.h"
#include "bus/canopen/standard_objects.h"
#include "tests/test_event_sink.h"

namespace canrig::canopen {

using Frames = std::vector<std::string>;

/// Node 5 with every service, on no bus: frames go in and come out as text.
class TestNode : Link, Application {
public:
    explicit TestNode(NodeOptions options = {}, std::uint8_t node_id = 5) {
        add_identity(od, 0x191, {0x11, 0x22, 0x33, 0x44});
        add_error_history(od, 2);
        add_sync(od, true);
        add_guarding(od);
        add_storage(od, 4, {1, 2, 3}, {1, 2, 3});
        od.add_text({0x1008}, "Name", ro, "A name of 22 letters..");
        od.add<std::uint32_t>({0x1014}, "COB-ID EMCY", rw | stored | plus_node_id, 0x80);
        od.add<std::uint16_t>({0x1015}, "Inhibit time EMCY", rw | stored);
        add_heartbeat_consumers(od, 2);
        add_heartbeat_producer(od, 0);
        od.add_array(0x1029, "Error behaviour");
        od.add<std::uint8_t>({0x1029, 1}, "Communication error", rw | stored);
        add_sdo_server(od, 1);
        add_sdo_server(od, 2);
        add_rpdo(od, 1, {.cob_id = 0x200, .mapping{mapped({0x6200}, 16)}, .cob_id_flags = plus_node_id});
        add_tpdo(od, 1, {0x180, 1, {mapped({0x6000}, 16)}, 0, plus_node_id, 8, true});
        od.add({.address{0x2000}, .name = "Domain", .type = DataType::domain, .flags = rw});
        od.add<std::uint8_t>({0x2001}, "Key", wo);
        od.add<std::uint64_t>({0x2002}, "Long", rw | in_tpdo);
        input = od.add<std::uint16_t>({0x6000}, "Input", ro | in_tpdo, 0x1234);
        output = od.add<std::int16_t>({0x6200}, "Output", rw | stored | in_rpdo).limits(-100, 1000);
        flag = od.add<bool>({0x6201}, "Flag", rw | in_rpdo);
        options.storage.save_groups = {1, 2, 3};
        options.sdo.delay = options.storage.write_time = 0s;
        Link& link = *this;
        Application& application = *this;
        node = std::make_unique<Node>(od, link, application, Reporter{events, "node"},
                                      NetworkSettings{node_id, 125'000}, options);
        boot = power_cycle();
    }

    /// Each of these returns what the node sent in answer.
    Frames power_cycle() {
        node->stop();
        node->start(now);
        return wait(0s);
    }
    Frames give(const std::string& frame) {
        node->receive(can::parse_frame(frame), now);
        return wait(0s);
    }
    Frames wait(Time span) {
        const Time end = now + span;
        for (Time next = node->poll(now); next <= end; next = node->poll(now)) now = next;
        now = end;
        return std::exchange(sent_, {});
    }

    /// The verdict on a write of as many bytes as the object has
    Abort write(Address address, std::uint64_t value) {
        node->at(now);
        Variable& variable = *od.find(address);
        return variable.write(bytes_of(value, size_of(variable.type))).code;
    }
    std::uint64_t value(Address address) { return od.find(address)->bits; }

    TestEventSink events;
    Dictionary od;
    Entry<std::uint16_t> input;
    Entry<std::int16_t> output;
    Entry<bool> flag;
    std::unique_ptr<Node> node;
    Frames boot;
    Time now{};
    std::uint32_t bitrate = 0;

private:
    void transmit(const can::Frame& frame) override { sent_.push_back(to_string(frame)); }
    void withdraw() override {}
    void set_bitrate(std::uint32_t rate) override { bitrate = rate; }
    void reboot() override { node->start(now); }

    Frames sent_;
};

}  // namespace canrig::canopen
