#include "tests/bus/can/test_frame.h"
#include "tests/catch.h"

namespace canrig::can {
namespace {

TEST_CASE("an overwritten data bit is a bit error, and the frame is sent again") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, recessive_data_bit);
    bus.run(1ms);
    REQUIRE(bus[0].errors.size() == 1);
    CHECK(bus[0].errors[0].kind == ErrorKind::bit);
    CHECK(bus[0].errors[0].field == Field::data);
    REQUIRE(bus[1].errors.size() == 1);
    CHECK(bus[1].errors[0].kind == ErrorKind::stuff);
    // Bits 22 and 23 are dominant, so the fourth bit of the flag breaks the stuffing rule, and a second flag follows.
    CHECK(bus.levels(24, 22) ==
          "0000000000"
          "11111111"
          "111"
          "0");
    CHECK(bus[1].received == Frames{frame});
    CHECK(bus[0].tec() == 7);
    CHECK(bus[1].rec() == 0);
}

TEST_CASE("a receiver with a wrong CRC does not acknowledge, and flags after the ACK delimiter") {
    TestWire bus{3};
    bus.send(0, frame);
    bus.force({1}, Level::dominant, recessive_data_bit);
    bus.run(1ms);
    REQUIRE(bus[1].errors.size() == 1);
    CHECK(bus[1].errors[0].kind == ErrorKind::crc);
    CHECK(bus[2].errors.at(0).kind == ErrorKind::form);
    CHECK(bus.levels(after_crc(0), 11) ==
          "101"
          "0000000"
          "1");
    CHECK(bus[1].rec() == 1 + 8 - 1);  // It was the first to flag.
    CHECK(bus[2].rec() == 0);
    CHECK(bus[2].received == Frames{frame});
}

TEST_CASE("a dominant delimiter or end of frame is a form error") {
    const auto [bit, field] = GENERATE(table<int, Field>(
        {{0, Field::crc_delimiter}, {2, Field::ack_delimiter}, {3, Field::end_of_frame}, {8, Field::end_of_frame}}));
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, after_crc(bit));
    bus.run(1ms);
    REQUIRE(bus[1].errors.size() == 1);
    CHECK(bus[1].errors[0].kind == ErrorKind::form);
    CHECK(bus[1].errors[0].field == field);
    CHECK(bus[1].received == Frames{frame});
}

TEST_CASE("a dominant last bit fails the sender but not the receiver, which gets the frame twice") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, after_crc(9));
    bus.run(1ms);
    CHECK(bus[1].overloads == 1);
    CHECK(bus[1].errors.empty());
    CHECK(bus[1].received == Frames{frame, frame});
}

TEST_CASE("a dominant bit early in the intermission starts an overload frame, which is no error") {
    const int bit = after_crc(GENERATE(10, 11));
    TestWire bus{2};
    bus.send(0, frame);
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, bit);
    bus.run(1ms);
    CHECK(bus.levels(bit + 1, 18) ==
          "000000"
          "11111111"
          "111"
          "0");
    CHECK(bus[0].overloads == 1);
    CHECK(bus[0].errors.empty());
    CHECK(bus[1].received.size() == 2);
}

TEST_CASE("a dominant third bit of the intermission is a start of frame") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, after_crc(12));
    bus.run(1ms);
    REQUIRE(bus[0].sent_at.size() == 2);
    CHECK(bus[0].sent_at[1] == TestWire::bit(after_crc(12) + after_crc(10)));
}

// The identifier alternates, so it has no stuff bits. Its bit 28 follows the start of frame, and bit 17 follows IDE.
TEST_CASE("Linux hears in which part of the identifier an error was") {
    const auto [wire_bit, location] =
        GENERATE(table<int, int>({{8, 0x02}, {10, 0x06}, {18, 0x07}, {20, 0x0F}, {26, 0x0F}, {28, 0x0E}}));
    TestWire bus{2};
    bus.send(0, "15555555#");
    bus.force({0, 1}, Level::recessive, wire_bit);
    bus.run(1ms);
    CHECK(linux_error_frame(bus[0].errors.at(0)).data[3] == location);
}

TEST_CASE("a Linux error frame carries class, type, location and counters") {
    const BusError error{.kind = ErrorKind::ack, .field = Field::ack_slot, .transmitting = true, .tec = 256, .rec = 3};
    CHECK(to_string(linux_error_frame(error)) == "200002A8#000080190000FF03");
}

}  // namespace
}  // namespace canrig::can
