// The fault-confinement rules of ISO 11898-1, with their exceptions

#include "tests/bus/can/test_frame.h"
#include "tests/catch.h"

namespace canrig::can {
namespace {

int present_bit(const TestWire& bus) { return static_cast<int>((bus.wire.now() - TestWire::origin) / 1us); }

/// Runs into the next frame, and gives the number of its first bit.
int await_frame(TestWire& bus) {
    bus.run(0us);
    while (bus.levels(present_bit(bus), 1) == "1") bus.run(1us);
    return present_bit(bus);
}

/// Makes the next attempt of node 0 fail in the data field, for all nodes alike.
void corrupt_next_attempt(TestWire& bus) {
    bus.force({0, 1}, Level::dominant, await_frame(bus) + recessive_data_bit);
    bus.run(13us);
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

TEST_CASE("a bit error in a transmitter's own flag costs eight") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0}, Level::dominant, recessive_data_bit);
    bus.force({0}, Level::recessive, recessive_data_bit + 2);
    bus.run(3us);
    CHECK(bus[0].tec() == 8 + 8);
}

TEST_CASE("a bit error in an overload flag costs the transmitter and a receiver eight") {
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, after_crc(10));
    bus.force({0, 1}, Level::recessive, after_crc(12));
    bus.run(3us);
    CHECK(bus[0].tec() == 8);
    CHECK(bus[1].rec() == 8);
}

TEST_CASE("after an overload flag only every eighth dominant bit costs eight, and not the first") {
    const int extra = GENERATE(1, 7, 8, 15, 16);
    TestWire bus{2};
    bus.send(0, frame);
    bus.force({0, 1}, Level::dominant, after_crc(10), 1 + 6 + extra);
    CHECK(bus[0].tec() == extra / 8 * 8);
    CHECK(bus[1].rec() == extra / 8 * 8);
}

TEST_CASE("a receiver pays one for an error, eight for a dominant bit after its flag, and eight for every eighth") {
    const auto [extra, rec] = GENERATE(table<int, int>({{0, 1}, {1, 9}, {7, 9}, {8, 17}, {15, 17}, {16, 25}}));
    TestWire bus{1};
    bus.force({0}, Level::dominant, 0, 6 + 6 + extra);
    bus.run(50us);
    CHECK(bus[0].rec() == rec);
}

TEST_CASE("a good frame lowers each counter by one, but not below zero") {
    TestWire bus{2};
    bus.send(0, frame);
    corrupt_next_attempt(bus);
    corrupt_next_attempt(bus);
    bus.run(1ms);
    for (int good = 1; good < 20; ++good) {
        CHECK(bus[0].tec() == std::max(16 - good, 0));
        CHECK(bus[1].rec() == std::max(2 - good, 0));
        bus.send(0, frame);
        bus.run(1ms);
    }
}

TEST_CASE("a passive receiver is active again after one good frame") {
    TestWire bus{2};
    bus.force({1}, Level::dominant, 0, 6 + 6 + 20 * 8);
    bus.run(1ms);
    REQUIRE(bus[1].rec() == 1 + 8 + 20 * 8);
    REQUIRE(bus[1].state() == ErrorState::passive);
    bus.send(0, frame);
    bus.run(1ms);
    CHECK(bus[1].rec() >= 119);
    CHECK(bus[1].rec() <= 127);
    CHECK(bus[1].state() == ErrorState::warning);
}

TEST_CASE("the error that makes a node passive still gets an active flag, and the next does not") {
    TestWire bus{1};
    bus.send(0, frame);
    for (int attempt = 1; attempt <= 17; ++attempt) {
        const int ack_slot = await_frame(bus) + after_crc(1);
        bus.run_to(TestWire::bit(ack_slot + 8));
        CHECK(bus.levels(ack_slot + 1, 6) == (attempt <= 16 ? "000000" : "111111"));
        CHECK((bus[0].state() == ErrorState::passive) == (attempt >= 16));
    }
}

TEST_CASE("a missing ACK costs a passive transmitter eight only if it reads a dominant bit during its flag") {
    TestWire bus{1};
    bus.send(0, frame);
    while (bus[0].errors.size() < 20) bus.run(1us);
    REQUIRE(bus[0].tec() == 128);
    bus.force({0}, Level::dominant, await_frame(bus) + after_crc(3));
    bus.run(10us);
    CHECK(bus[0].tec() == 136);
}

TEST_CASE("every eighth dominant bit after a passive flag costs eight") {
    const int extra = GENERATE(7, 8, 15, 16);
    TestWire bus{1};
    bus.send(0, frame);
    while (bus[0].errors.size() < 20) bus.run(1us);
    bus.force({0}, Level::dominant, await_frame(bus) + recessive_data_bit, 1 + 6 + extra);
    CHECK(bus[0].tec() == 128 + 8 + extra / 8 * 8);
}

TEST_CASE("a node that is bus-off does not acknowledge") {
    TestWire bus;
    bus.add(0, {.recovers_by_itself = false});
    bus.add();
    bus.send(0, frame);
    for (int i = 0; i < 32; ++i) corrupt_next_attempt(bus);
    bus.send(1, "7FF#");
    bus.run(1ms);
    CHECK(bus[1].errors.back().kind == ErrorKind::ack);
    CHECK(bus[0].received.empty());
}

TEST_CASE("field case 5: a lone sender stops at TEC 128, and delivers once when its peer returns") {
    TestWire bus{2};
    bus.plug(1, false);
    bus.send(0, frame);
    bus.run(50ms);
    CHECK(bus[0].errors.size() > 500);
    CHECK(bus[0].errors.back().kind == ErrorKind::ack);
    CHECK(bus[0].tec() == 128);
    CHECK(bus[0].state() == ErrorState::passive);

    bus[1].controller.switch_on(BitTiming::of(1'000'000), bus.wire.now());
    bus.plug(1, true);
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

}  // namespace
}  // namespace canrig::can
