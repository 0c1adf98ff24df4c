#include <cmath>

#include "models/drive/pid.h"
#include "models/drive/ramp.h"
#include "models/drive/state_machine.h"
#include "models/drive/velocity_mode.h"
#include "tests/catch.h"
#include "tests/test_event_sink.h"

namespace canrig::models::drive {
namespace {

/// A state machine and velocity mode over an ideal motor, at 1000 rpm
struct Drive {
    explicit Drive(const OptionCodes& options = {}) {
        machine.options() = options;
        mode.configure({.min_rpm = 30, .max_rpm = 1800, .acceleration = 250, .deceleration = 500, .quick_stop = 2000});
        machine.start();
        command(0x06);
        command(0x7F);
        mode.reset(1000);
    }

    void command(std::uint16_t word, std::string_view cause = {}) { machine.command(controlword = word, cause); }
    void run(int milliseconds) {
        while (milliseconds-- > 0) {
            machine.driving() ? mode.step(target, controlword, machine.stop(), 1e-3) : mode.reset();
            machine.tick(mode.demand_rpm() == 0);
        }
    }
    int status() const { return status_bits(machine.state()); }
    double demand() const { return mode.demand_rpm(); }

    TestEventSink events;
    StateMachine machine{{events, "drive"}};
    VelocityMode mode{{events, "drive"}};
    std::uint16_t controlword = 0;
    double target = 1000;
};

TEST_CASE("commands lead through the transitions of CiA 402") {
    using Path = std::vector<std::pair<std::uint16_t, int>>;
    const Path path = GENERATE(Path{{0x00, 0x40}, {0x0F, 0x40}, {0x06, 0x21}, {0x07, 0x23}, {0x0F, 0x27}},
                               Path{{0x07, 0x23}, {0x06, 0x21}, {0x00, 0x40}},  // 5, 6, 7
                               Path{{0x06, 0x21}, {0x02, 0x40}},                // 8, 7
                               Path{{0x07, 0x23}, {0x0B, 0x40}},                // 10
                               Path{{0x07, 0x23}, {0x0D, 0x40}},                // 10
                               Path{{0x0B, 0x07}, {0x00, 0x40}},                // 11, 12
                               Path{{0x86, 0x27}, {0x80, 0x27}});               // Bit 7 masks all commands.
    Drive drive{{.disable_operation = 0}};
    for (const auto& [controlword, status] : path) {
        drive.command(controlword);
        CHECK(drive.status() == status);
        CHECK(state_of(static_cast<std::uint16_t>(status | 0xFF90)) == drive.machine.state());
    }
}

TEST_CASE("a command that has no effect is an event that says what is missing") {
    Drive drive;
    drive.command(0x00);
    drive.command(0x0F);
    CHECK_THAT(drive.events.text,
               has_text("000F has no effect in switch on disabled: shutdown (0006) must come first"));
}

TEST_CASE("field case 13: a quick stop is visible in the statusword, and then stays or leaves as 605Ah says") {
    const auto [code, milliseconds] =
        GENERATE(table<int, int>({{0, 1}, {1, 2000}, {2, 500}, {3, 1}, {4, 1}, {5, 2000}, {6, 500}, {7, 1}, {8, 1}}));
    Drive drive{{.quick_stop = static_cast<std::int16_t>(code)}};
    drive.command(0x7B);
    CHECK(drive.machine.driving() == (code != 0));
    drive.run(milliseconds - 1);
    CHECK(drive.status() == 0x07);
    CHECK(drive.demand() > 0);
    drive.run(2);
    CHECK(drive.demand() == 0);
    CHECK(drive.status() == (code >= 5 ? 0x07 : 0x40));
    drive.command(0x7F);
    CHECK(drive.status() == (code >= 5 ? 0x27 : 0x40));
}

TEST_CASE("shutdown and disable operation can slow down first") {
    const auto [controlword, status] = GENERATE(table<std::uint16_t, int>({{0x76, 0x21}, {0x77, 0x23}}));
    Drive drive{{.shutdown = 1, .disable_operation = 1}};
    drive.command(controlword);
    drive.run(1999);
    CHECK(drive.status() == 0x27);
    drive.run(2);
    CHECK(drive.status() == status);
}

TEST_CASE("halt stops on the ramp of 605Dh, also while bit 4 bypasses the ramps, and stays enabled") {
    const auto [code, speed] = GENERATE(table<std::int16_t, double>({{1, 950}, {2, 800}}));
    Drive drive{{.halt = code}};
    drive.command(0x10F);
    drive.run(100);
    CHECK(drive.demand() == Approx(speed));
    drive.run(3000);
    CHECK(drive.status() == 0x27);
}

TEST_CASE("field case 14: a fault reacts as 605Eh says, and its reset fails while the cause remains") {
    const auto [code, milliseconds] = GENERATE(table<std::int16_t, int>({{0, 1}, {1, 2000}, {2, 500}}));
    Drive drive{{.fault_reaction = code}};
    drive.machine.fault("too hot");
    drive.run(milliseconds - 1);
    CHECK(drive.status() == 0x0F);
    drive.run(2);
    CHECK(drive.status() == 0x08);
    drive.command(0x80, "too hot");
    CHECK_THAT(drive.events.text, has_text("its cause remains: too hot"));
    drive.command(0x81);  // No new edge
    CHECK(drive.status() == 0x08);
    drive.command(0x00);
    drive.command(0x80);
    CHECK(drive.status() == 0x40);
}

TEST_CASE("a lost connection acts as 6007h says") {
    const auto [code, status] = GENERATE(table<std::int16_t, int>({{0, 0x27}, {1, 0x08}, {2, 0x40}, {3, 0x07}}));
    Drive drive{{.abort_connection = code, .quick_stop = 6}};
    drive.machine.lose_connection("bus-off");
    drive.run(1000);
    CHECK(drive.status() == status);
}

TEST_CASE("a reversal slows down on one ramp and speeds up on the other") {
    CHECK(ramp(1000, -1000, 250, 500, 1) == 500);
    CHECK(ramp(1000, -1000, 250, 500, 3) == -250);
    CHECK(ramp(-1000, 100, 250, 500, 3) == 100);
    CHECK(ramp(-1000, -600, 250, 500, 3) == -600);
}

TEST_CASE("controlword bits 4 to 6 bypass, freeze and zero the ramp") {
    const auto [controlword, speed] =
        GENERATE(table<std::uint16_t, double>({{0x0F, 1500}, {0x7F, 1025}, {0x5F, 1000}, {0x3F, 950}}));
    Drive drive;
    drive.target = 1500;
    drive.command(controlword);
    drive.run(100);
    CHECK(drive.demand() == Approx(speed));
}

TEST_CASE("a target outside the limits is cut or dropped") {
    const auto [target, speed, limited] = GENERATE(table<double, double, bool>(
        {{0, 0, false}, {29, 0, true}, {-30, -30, false}, {1800, 1800, false}, {-1801, -1800, true}}));
    Drive drive;
    drive.target = target;
    drive.command(0x0F);
    drive.run(1);
    CHECK(drive.demand() == speed);
    CHECK(drive.mode.limited() == limited);
}

TEST_CASE("the PID's step response is its closed form") {
    Pid pid;
    pid.configure({.proportional = 2, .integral = 5, .derivative = 0.6, .filter_s = 0.3});
    double output = 0;
    for (int i = 0; i < 3000; ++i) pid.applied(output = pid.step(1, 1e-4), 1e-4);
    CHECK(output == Approx(2 + 5 * 0.3 + 0.6 / 0.3 * std::exp(-1)).epsilon(1e-3));
}

TEST_CASE("against a limit, the PID settles above it by its integral gain times the anti-windup time") {
    Pid pid;
    pid.configure({.proportional = 2, .integral = 5, .anti_windup_s = 0.316});
    double output = 0;
    for (int i = 0; i < 10'000; ++i) pid.applied(std::min(output = pid.step(1, 1e-3), 3.0), 1e-3);
    CHECK(output == Approx(3 + 5 * 0.316).epsilon(1e-3));
}

}  // namespace
}  // namespace canrig::models::drive
