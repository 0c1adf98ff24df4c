#include <deque>
#include <numeric>

#include "bus/canopen/sdo_client.h"
#include "tests/bus/canopen/test_node.h"
#include "tests/catch.h"

namespace canrig::canopen {
namespace {

TEST_CASE("expedited transfers have the bytes of CiA 301") {
    TestNode server;
    CHECK(server.give("605#4018100100000000") == Frames{"585#4318100111000000"});
    CHECK(server.give("605#2B006200FEFFAAAA") == Frames{"585#6000620000000000"});
    CHECK(server.output.get() == -2);
    CHECK(server.give("605#4000620000000000") == Frames{"585#4B006200FEFF0000"});
    CHECK(server.give("605#220062000700AAAA") == Frames{"585#6000620000000000"});  // No size given
    CHECK(server.output.get() == 7);
}

TEST_CASE("each refusal has its abort code, and an event with the reason") {
    const auto [request, response, reason] = GENERATE(table<std::string, std::string, std::string>({
        {"605#4000300000000000", "585#8000300000000206", "no object 3000"},
        {"605#4018100900000000", "585#8018100911000906", "no sub-index 09"},
        {"605#4001200000000000", "585#8001200001000106", "write-only"},
        {"605#2B00600001000000", "585#8000600002000106", "read-only"},
        {"605#2300620001000000", "585#8000620012000706", "2 bytes, not 4"},
        {"605#2F00620001000000", "585#8000620013000706", "2 bytes, not 1"},
        {"605#2B006200E9030000", "585#8000620031000906", "1001 is above"},
        {"605#2B0062009BFF0000", "585#8000620032000906", "-101 is below"},
        {"605#2F01620002000000", "585#8001620031000906", "2 is above"},
        {"605#E000620000000000", "585#8000620001000405", "no SDO command"},
        {"605#6000000000000000", "585#8000000001000405", "none is open"},
        {"605#A408100000000000", "585#8008100002000405", "1 to 127 segments"},
        {"605#4003100100000000", "585#8003100124000008", "0 entries"},
    }));
    TestNode server;
    CHECK(server.give(request) == Frames{response});
    CHECK_THAT(server.events.text, has_text(reason));
}

TEST_CASE("segmented transfers toggle, and the last segment says what is unused") {
    TestNode server;
    CHECK(server.give("605#2102200008000000") == Frames{"585#6002200000000000"});
    CHECK(server.give("605#0001020304050607") == Frames{"585#2000000000000000"});
    CHECK(server.give("605#1D08000000000000") == Frames{"585#3000000000000000"});
    CHECK(server.value({0x2002}) == 0x0807060504030201);

    CHECK(server.give("605#4002200000000000") == Frames{"585#4102200008000000"});
    CHECK(server.give("605#6000000000000000") == Frames{"585#0001020304050607"});
    SECTION("in turn") { CHECK(server.give("605#7000000000000000") == Frames{"585#1D08000000000000"}); }
    SECTION("with the same toggle") { CHECK(server.give("605#6000000000000000") == Frames{"585#8002200000000305"}); }
    SECTION("stalled") {
        CHECK(server.wait(999ms).empty());
        CHECK(server.wait(1ms) == Frames{"585#8002200000000405"});
    }
    SECTION("aborted by the client") {
        CHECK(server.give("605#8002200000000008").empty());
        CHECK(server.wait(2s).empty());
    }
}

TEST_CASE("a stopped node and a short request get no answer, but an event") {
    TestNode server;
    CHECK(server.give("605#40001000").empty());
    CHECK_THAT(server.events.text, has_text("eight bytes"));
    server.give("000#0205");
    CHECK(server.give("605#4000100000000000").empty());
    CHECK_THAT(server.events.text, has_text("the node is stopped"));
}

TEST_CASE("a second server answers on the identifiers that it is given") {
    TestNode server;
    CHECK(server.write({0x1201, 1}, 0x605) == Abort::value);
    server.write({0x1201, 1}, 0x6A0);
    CHECK(server.give("6A0#4000100000000000").empty());
    server.write({0x1201, 2}, 0x6A1);
    CHECK(server.give("6A0#4000100000000000") == Frames{"6A1#4300100091010000"});
}

// The data is "123456789", whose CRC-16/XMODEM is the catalogued 31C3.
TEST_CASE("field case 3: after a lost segment the next block restarts at 1, and the CRC matches") {
    TestNode server;
    CHECK(server.give("605#C600200009000000") == Frames{"585#A40020007F000000"});
    SECTION("the first is lost") {
        CHECK(server.give("605#8238390000000000") == Frames{"585#A2007F0000000000"});
        CHECK_THAT(server.events.text, has_text("segment 1 is missing"));
        CHECK(server.give("605#0131323334353637").empty());
        CHECK(server.give("605#8238390000000000") == Frames{"585#A2027F0000000000"});
    }
    SECTION("the last is lost") {
        CHECK(server.give("605#0131323334353637").empty());
        CHECK(server.wait(500ms) == Frames{"585#A2017F0000000000"});
        CHECK(server.give("605#8138390000000000") == Frames{"585#A2017F0000000000"});
    }
    CHECK(server.give("605#D5C3310000000000") == Frames{"585#A100000000000000"});

    CHECK(server.give("605#A40020007F000000") == Frames{"585#C600200009000000"});
    CHECK(server.give("605#A300000000000000") == Frames{"585#0131323334353637", "585#8238390000000000"});
    CHECK(server.give("605#A2017F0000000000") == Frames{"585#8138390000000000"});
    CHECK(server.give("605#A2017F0000000000") == Frames{"585#D5C3310000000000"});
    CHECK(server.give("605#A100000000000000").empty());
    CHECK(server.wait(2s).empty());
}

TEST_CASE("a block write with a wrong CRC changes nothing") {
    TestNode server;
    server.give("605#C600200001000000");
    server.give("605#8131000000000000");
    CHECK(server.give("605#D900000000000000") == Frames{"585#8000200004000405"});
    CHECK(server.od.find({0x2000})->bytes.empty());
}

TEST_CASE("a block read of little data switches to the plain protocol if the client allows it") {
    TestNode server;
    CHECK(server.give("605#A40060007F040000") == Frames{"585#4B00600034120000"});
}

/// A client and a server on a line that loses the frame with the number `lost`
SdoResult transfer(TestNode& server, const SdoRequest& request, int lost = -1) {
    TestNode master{{}, 1};
    SdoClient client{master.node->at(master.now)};
    master.node->add(client);
    std::optional<SdoResult> result;
    client.start(request, [&](const SdoResult& outcome) { result = outcome; });
    std::deque<std::string> line;
    const auto post = [&](const Frames& frames) { line.insert(line.end(), frames.begin(), frames.end()); };
    for (int count = 0; !result || !line.empty();) {
        post(master.wait(line.empty() ? 10ms : 0ms));
        post(server.wait(line.empty() ? 10ms : 0ms));
        if (line.empty()) continue;
        const std::string frame = line.front();
        line.pop_front();
        if (count++ != lost) post((frame.starts_with("605") ? server : master).give(frame));
    }
    return *result;
}

TEST_CASE("client and server carry data of any length both ways") {
    Bytes data(GENERATE(0, 1, 4, 5, 7, 8, 14, 127 * 7, 127 * 7 + 1, 2000));
    std::iota(data.begin(), data.end(), 1);
    const bool block = GENERATE(false, true);
    TestNode server;
    CHECK_FALSE(transfer(server, {5, {0x2000}, data, block}).verdict.refused());
    CHECK(server.od.find({0x2000})->bytes == data);
    CHECK(transfer(server, {5, {0x2000}, std::nullopt, block}).data == data);
    CHECK(server.wait(2s).empty());
}

TEST_CASE("field case 3: a block transfer survives the loss of any one segment") {
    Bytes data(1000);
    std::iota(data.begin(), data.end(), 1);
    const int lost = GENERATE(3, 4, 60, 128, 133, 146);
    TestNode server;
    CHECK_FALSE(transfer(server, {5, {0x2000}, data, true}, lost - 1).verdict.refused());
    CHECK(server.od.find({0x2000})->bytes == data);
    CHECK(transfer(server, {5, {0x2000}, std::nullopt, true}, lost).data == data);
}

TEST_CASE("the client aborts on an answer for another object, unless someone has asked for that") {
    TestNode master{{}, 1};
    SdoClient client{master.node->at(master.now)};
    master.node->add(client);
    std::optional<SdoResult> result;
    client.start({5, {0x1000}}, [&](const SdoResult& outcome) { result = outcome; });
    master.wait(0s);
    SECTION("nobody has") {
        CHECK(master.give("585#4318100111000000") == Frames{"605#8000100043000406"});
        CHECK((result && result->verdict.code == Abort::incompatible_parameters));
    }
    SECTION("another client has") {
        master.give("605#4018100100000000");
        CHECK(master.give("585#4318100111000000").empty());
        master.give("585#4F00100007000000");
        CHECK((result && result->data == Bytes{7}));
    }
}

TEST_CASE("the client tells a server's abort from its own time-out") {
    TestNode server;
    const SdoResult refused = transfer(server, {5, {0x3000}});
    CHECK(refused.verdict.code == Abort::no_object);
    CHECK(refused.from_server);
    const SdoResult unanswered = transfer(server, {5, {0x1000}}, 0);
    CHECK(unanswered.verdict.code == Abort::timeout);
    CHECK_FALSE(unanswered.from_server);
    CHECK_THAT(server.events.text, has_text("the client aborted its transfer of 1000:00 (05040000)"));
}

}  // namespace
}  // namespace canrig::canopen
