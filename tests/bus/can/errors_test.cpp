#include "tests/bus/can/test_wire.h"
#include "tests/catch.h"

namespace canrig::can {
namespace {

// Bits 20 to 35 are the data, which alternates and so has no stuff bits.
constexpr const char* frame = "555#5555";
constexpr int recessive_data_bit = 23;

/// The number of a bit counted from the CRC delimiter
int after_crc(int bits) { return stuffed_bits(frame) + bits; }

/// Makes the next attempt of node 0 fail in the data field, for all nodes alike.
void corrupt_next_attempt(TestWire& bus) {
    const auto now = [&] { return static_cast<int>((bus.wire.now() - TestWire::origin) / 1us); };
    while (bus.levels(now(), 1) == "1") bus.run(1us);
    bus.force({0, 1}, Level::dominant, now() + recessive_data_bit);
    bus.run(13us);
}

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

TEST_CASE("an overwritten stuff bit during arbitration leaves the TEC alone") {
    TestWire bus{2};
    bus.send(0, "001#");
    bus.force({0, 1}, Level::dominant, 5);
    bus.run(10us);
    REQUIRE(bus[0].errors.size() == 1);
    CHECK(bus[0].errors[0].kind == ErrorKind::stuff);
    CHECK(bus[0].tec() == 0);
}

TEST_CASE("every eighth dominant bit after a flag costs eight") {
    const int extra = GENERATE(7, 8, 15, 16);
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0}, Level::dominant, recessive_data_bit, 1 + 6 + extra);
    CHECK(bus[0].tec() == 8 + extra / 8 * 8);
}

TEST_CASE("a bit error in a receiver's own flag costs eight") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({1}, Level::dominant, after_crc(0));
    bus.force({1}, Level::recessive, after_crc(2));
    CHECK(bus[1].rec() == 1 + 8);
}

TEST_CASE("field case 5: a lone sender stops at TEC 128, and delivers once when its peer returns") {
    TestWire bus{2};
    bus.wire.set_connected(1, false);
    bus.send(0, frame);
    bus.run(50ms);
    CHECK(bus[0].errors.size() > 500);
    CHECK(bus[0].errors.back().kind == ErrorKind::ack);
    CHECK(bus[0].tec() == 128);
    CHECK(bus[0].state() == ErrorState::passive);

    bus[1].controller.switch_on(BitTiming::of(1'000'000), bus.wire.now());
    bus.wire.set_connected(1, true);
    bus.run(1ms);
    CHECK(bus[1].received == Frames{frame});
    CHECK(bus[0].tec() == 127);
}

TEST_CASE("a passive transmitter waits eight more bits, so that others go first") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.send(0, frame);
    bus.send(0, frame);
    for (int i = 0; i < 20; ++i) corrupt_next_attempt(bus);
    REQUIRE(bus[0].state() == ErrorState::passive);
    while (bus[0].sent_at.size() < 2) bus.run(1us);
    CHECK(bus[0].sent_at[1] - bus[0].sent_at[0] == (after_crc(10) + 3 + 8) * Time{1us});
    bus.send(1, "7FF#");
    bus.run(1ms);
    CHECK(bus[1].sent_at.at(0) < bus[0].sent_at.at(2));
}

TEST_CASE("31 failed attempts and a success leave TEC 247 and REC 30") {
    TestWire bus{2};
    bus.send(0, frame);
    for (int i = 0; i < 31; ++i) corrupt_next_attempt(bus);
    bus.run(1ms);
    CHECK(bus[0].tec() == 247);
    CHECK(bus[1].rec() == 30);
}

TEST_CASE("the 32nd failure means bus-off, which ends after 128 times 11 recessive bits") {
    const bool recovers = GENERATE(true, false);
    TestWire bus;
    bus.add(0, {.recovers_by_itself = recovers});
    bus.add();
    bus.send(0, frame);
    for (int i = 0; i < 32; ++i) corrupt_next_attempt(bus);
    REQUIRE(bus[0].state() == ErrorState::bus_off);
    bus.run(5ms);
    CHECK(bus[1].received.size() == (recovers ? 1 : 0));
    REQUIRE(bus[0].states.size() == (recovers ? 4 : 3));
    if (!recovers) return;
    // The receiver's flag, after six recessive bits, ends the first count.
    CHECK(bus[0].states[3].first - bus[0].states[2].first == (6 + 6 + 128 * 11) * Time{1us});
    CHECK(bus[0].tec() == 0);
}

TEST_CASE("a Linux error frame carries class, type, location and counters") {
    const BusError error{.kind = ErrorKind::ack, .field = Field::ack_slot, .transmitting = true, .tec = 256, .rec = 3};
    CHECK(to_string(linux_error_frame(error)) == "200002A8#000080190000FF03");
}

}  // namespace
}  // namespace canrig::can
