#include "tests/bus/canopen/test_node.h"
#include "tests/catch.h"

namespace canrig::canopen {
namespace {

constexpr std::uint32_t off = CobId::invalid_bit;
const Frames tpdo{"185#3412"};

/// Which of the next SYNCs get the TPDO, as '0' and '1'
std::string answered(TestNode& device, int syncs) {
    std::string pattern;
    while (syncs-- > 0) pattern += device.give("080#").empty() ? '0' : '1';
    return pattern;
}

TEST_CASE("PDOs work only while operational") {
    TestNode device;
    CHECK(device.give("080#").empty());
    device.give("205#0700");
    CHECK(device.output.get() == 0);
    CHECK_THAT(device.events.text, has_text("RPDO 1 is ignored: the node is pre-operational"));
    device.give("000#0105");
    CHECK(device.give("080#") == tpdo);
    device.give("205#0700");
    CHECK(device.output.get() == 7);
}

TEST_CASE("writing a PDO's parameter as it is does not restart it") {
    TestNode device;
    device.write({0x1400, 2}, 1);
    device.write({0x1800, 2}, 3);
    device.give("000#0105");
    CHECK(answered(device, 2) == "00");
    device.give("205#0700");
    device.write({0x1400, 1}, 0x205);
    device.write({0x1800, 1}, 0x185);
    device.write({0x1800, 5}, 100);
    CHECK(answered(device, 1) == "1");
    CHECK(device.output.get() == 7);
}

TEST_CASE("an identifier of more than 11 bits and a missing sub-index are refused as such") {
    TestNode device;
    CHECK(device.write({0x1800, 1}, off | 0x185) == Abort::none);
    CHECK(device.write({0x1800, 1}, 0x985) == Abort::value);
    device.write({0x1A00, 0}, 0);
    CHECK(static_cast<std::uint32_t>(device.write({0x1A00, 1}, 0x6000'05'10)) == 0x0609'0011);
}

TEST_CASE("a cyclic TPDO answers every nth SYNC, and an acyclic one after a change") {
    TestNode device;
    device.write({0x1800, 2}, 3);
    device.give("000#0105");
    CHECK(answered(device, 7) == "0010010");
    device.write({0x1800, 2}, 0);
    CHECK(answered(device, 3) == "100");
    device.input.set(1);
    CHECK(answered(device, 3) == "100");
}

TEST_CASE("with a SYNC counter, a TPDO begins at its start value") {
    TestNode device;
    device.write({0x1019}, 4);
    CHECK(device.write({0x1800, 6}, 3) == Abort::value);
    device.write({0x1800, 1}, off | 0x185);
    device.write({0x1800, 2}, 2);
    device.write({0x1800, 6}, 3);
    device.write({0x1800, 1}, 0x185);
    device.give("000#0105");
    std::string pattern;
    for (const char* sync : {"080#01", "080#02", "080#03", "080#04", "080#01"})
        pattern += device.give(sync).empty() ? '0' : '1';
    CHECK(pattern == "00101");
    CHECK(device.give("080#") == Frames{"085#4082110000000000"});
}

TEST_CASE("a SYNC producer counts up to its overflow value") {
    TestNode device;
    device.write({0x1019}, 2);
    device.write({0x1006}, 10'000);
    CHECK(device.write({0x1019}, 3) == Abort::device_state);
    device.write({0x1005}, 0x4000'0080);
    CHECK(device.wait(30ms) == Frames{"080#01", "080#02", "080#01"});
}

TEST_CASE("remote requests get fresh data, or that of the last SYNC, unless bit 30 forbids them") {
    TestNode device;
    device.give("000#0105");
    device.write({0x1800, 2}, 253);
    CHECK(device.give("080#").empty());
    CHECK(device.give("185#R") == tpdo);
    device.write({0x1800, 2}, 252);
    CHECK(device.give("185#R").empty());
    device.give("080#");
    device.input.set(1);
    CHECK(device.give("185#R") == tpdo);
    device.write({0x1800, 1}, CobId::no_rtr_bit | 0x185);
    CHECK(device.give("185#R").empty());
    CHECK(device.write({0x1800, 2}, 241) == Abort::value);
}

TEST_CASE("other types answer a remote request only in a device that says so") {
    const bool all_types = GENERATE(false, true);
    TestNode device{{.pdo{.remote_requests_for_all_types = all_types}}};
    device.write({0x1800, 2}, GENERATE(0, 1, 254, 255));
    device.give("000#0105");
    CHECK(device.give("185#R") == (all_types ? tpdo : Frames{}));
    if (!all_types) CHECK_THAT(device.events.text, has_text("its type is neither 252 nor 253"));
}

TEST_CASE("an event-driven TPDO goes on start, on change and by its timer, but never within its inhibit time") {
    TestNode device;
    device.write({0x1800, 1}, off | 0x185);
    device.write({0x1800, 2}, 255);
    device.write({0x1800, 3}, 100);
    device.write({0x1800, 5}, 50);
    device.write({0x1800, 1}, 0x185);
    CHECK(device.give("000#0105") == tpdo);
    device.input.set(1);
    CHECK(device.wait(9ms).empty());
    device.input.set(2);
    CHECK(device.wait(1ms) == Frames{"185#0200"});
    CHECK(device.wait(49ms).empty());
    CHECK(device.wait(1ms) == Frames{"185#0200"});
}

TEST_CASE("a synchronous RPDO acts at the next SYNC, and says so if none comes") {
    TestNode device;
    device.write({0x1400, 2}, 1);
    device.give("000#0105");
    device.give("205#0700");
    device.wait(1s);
    CHECK(device.output.get() == 0);
    CHECK_THAT(device.events.text, has_text("waits for a SYNC"));
    device.give("080#");
    CHECK(device.output.get() == 7);
}

TEST_CASE("an RPDO's deadline runs from its first frame, and a short frame is an error") {
    TestNode device;
    device.write({0x1400, 5}, 20);
    device.give("000#0105");
    CHECK(device.wait(1s).empty());
    device.give("205#0700");
    CHECK(device.wait(19ms).empty());
    CHECK(device.wait(1ms) == Frames{"085#5082110000000000"});
    CHECK(device.give("205#0800") == Frames{"085#0000000000000000"});
    CHECK(device.give("205#09") == Frames{"085#1082110000000000"});
    device.give("205#E903");  // Above its limit
    CHECK(device.output.get() == 8);
    CHECK_THAT(device.events.text, has_text("RPDO 1 leaves 6200:00 as it is"));
}

TEST_CASE("dummy entries skip data, and a boolean can take one bit") {
    TestNode device;
    device.write({0x1400, 1}, off | 0x205);
    device.write({0x1600, 0}, 0);
    device.write({0x1600, 1}, 0x0005'0008);
    device.write({0x1600, 2}, 0x6201'0001);
    device.write({0x1600, 3}, 0x6200'0010);
    REQUIRE(device.write({0x1600, 0}, 3) == Abort::none);
    device.write({0x1400, 1}, 0x205);
    device.give("000#0105");
    device.give("205#AAFDFF01");
    CHECK(device.flag.get());
    CHECK(device.output.get() == -2);
}

TEST_CASE("field case 2: remapping works in the right order, and each shortcut gets the device's abort") {
    const Abort wrong_order = GENERATE(Abort::unsupported_access, Abort::device_state);
    TestNode device{{.pdo = {.wrong_order_abort = wrong_order}}};
    CHECK(device.write({0x1A00, 0}, 0) == wrong_order);
    CHECK(device.write({0x1800, 1}, 0x186) == Abort::value);
    CHECK(device.write({0x1800, 1}, off | 0x185) == Abort::none);
    CHECK(device.write({0x1A00, 2}, 0x1001'0008) == wrong_order);
    CHECK(device.write({0x1A00, 0}, 0) == Abort::none);
    CHECK(device.write({0x1A00, 2}, 0x3000'0008) == Abort::no_object);
    CHECK(device.write({0x1A00, 2}, 0x6200'0010) == Abort::not_mappable);
    CHECK(device.write({0x1A00, 2}, 0x1001'0010) == Abort::not_mappable);
    CHECK(device.write({0x1A00, 2}, 0x2002'0040) == Abort::none);
    CHECK(device.write({0x1A00, 0}, 2) == Abort::pdo_too_long);
    CHECK(device.write({0x1A00, 2}, 0x1001'0008) == Abort::none);
    CHECK(device.write({0x1A00, 0}, 2) == Abort::none);
    CHECK(device.write({0x1800, 1}, 0x701) == Abort::value);
    CHECK(device.write({0x1800, 1}, 0x186) == Abort::none);
    device.give("000#0105");
    CHECK(device.give("080#") == Frames{"186#341200"});
}

TEST_CASE("a device may lock its mapping while operational") {
    TestNode device{{.pdo = {.mapping_locked_while_operational = true}}};
    device.write({0x1800, 1}, off | 0x185);
    device.give("000#0105");
    CHECK(device.write({0x1A00, 0}, 0) == Abort::device_state);
}

TEST_CASE("a device can send an event-driven TPDO by timer or trigger only, and repeat it on request") {
    TestNode device{{.pdo{.remote_requests_for_all_types = true,
                          .remote_request_repeats = true,
                          .sends_on_change = [](auto, auto) { return false; }}}};
    device.write({0x1800, 2}, 254);
    CHECK(device.give("000#0105").empty());
    device.node->pdos().tpdos().front().trigger();
    CHECK(device.wait(0s) == tpdo);
    device.input.set(1);
    CHECK(device.wait(1s).empty());
    CHECK(device.give("185#R") == tpdo);
    device.write({0x1800, 5}, 10);
    CHECK(device.wait(25ms) == Frames(3, "185#0100"));
}

TEST_CASE("a device can insist on an RPDO's exact length, and hear of one that is overwritten") {
    std::string overwritten;
    TestNode device{{.pdo{.exact_length = true, .length_code = 0x8220, .on_overwritten = [&](const std::string& name) {
                              overwritten += name;
                          }}}};
    bool by_pdo = false;
    device.output.on_write([&] { by_pdo = device.node->pdos().applying(); });
    device.write({0x1400, 2}, 1);
    device.give("000#0105");
    CHECK(device.give("205#070000") == Frames{"085#2082110000000000"});
    device.give("205#0700");
    CHECK(overwritten.empty());
    device.give("205#0800");
    CHECK(overwritten == "RPDO 1");
    device.give("080#");
    CHECK((device.output.get() == 8 && by_pdo));
    device.write({0x6200}, 1);
    CHECK_FALSE(by_pdo);
}

}  // namespace
}  // namespace canrig::canopen
