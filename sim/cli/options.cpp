#include "sim/cli/options.h"

#include <fmt/core.h>

#include <boost/program_options.hpp>
#include <sstream>

namespace canrig::sim {
namespace {

namespace po = boost::program_options;
using namespace models;
using Command = Options::Command;

constexpr std::string_view overview = R"(canrig simulates a CANopen network, bit by bit, with twins of real devices.

Usage:
  canrig run SCENARIO... [OPTIONS]     Run scenarios
  canrig check SCENARIO... [OPTIONS]   Validate scenarios without running them
  canrig describe [MODEL] [--json]     List the models, or one's parameters, signals, faults and actions
  canrig eds MODEL                     Write a device's EDS to standard output
  canrig COMMAND --help                Show a command's options
  canrig --version

Exit status: 0 passed, 1 an expectation failed, 2 bad usage or input, 3 anything else.
)";

Value word(const std::string& text) {
    return {.kind = Value::Kind::scalar, .place = place_named("canrig"), .text = text};
}

[[noreturn]] void reject(std::string_view cause) { throw InputError{word("").place, cause}; }

void add_scenario_options(po::options_description& known, Overrides& overrides) {
    const auto seed = [&](const std::string& text) { overrides.seed = Integer{}.read(word(text), "--seed"); };
    const auto duration = [&](const std::string& text) {
        overrides.duration = Duration{}.read(word(text), "--duration");
    };
    const auto set = [&](const std::vector<std::string>& texts) {
        for (const std::string& text : texts) {
            const std::size_t equals = text.find('=');
            if (equals == std::string::npos) reject(fmt::format("--set needs NAME=VALUE, not '{}'", text));
            overrides.variables.emplace_back(text.substr(0, equals), text.substr(equals + 1));
        }
    };
    auto add = known.add_options();
    add("seed", po::value<std::string>()->value_name("N")->notifier(seed), "Use this seed, not the scenario's");
    add("duration", po::value<std::string>()->value_name("T")->notifier(duration),
        "End at this simulated time, such as 10s");
    add("set", po::value<std::vector<std::string>>()->value_name("NAME=VALUE")->notifier(set),
        "Give one of its vars this value");
}

void add_text_option(po::options_description& known, const char* name, const char* what, std::string& text,
                     const char* help) {
    const auto take = [name, what, &text](const std::string& given) {
        if (given.empty()) reject(fmt::format("--{} needs {}", name, what));
        text = given;
    };
    known.add_options()(name, po::value<std::string>()->value_name(what)->notifier(take), help);
}

void add_bridge_option(po::options_description& known, Options& options) {
    const auto take = [&options](const std::vector<std::string>& texts) {
        for (const std::string& text : texts) {
            const BridgeSpec spec{text};
            for (const BridgeSpec& other : options.live.bridges) {
                if (spec.kind != BridgeSpec::Kind::socketcan || other.kind != spec.kind || other.where != spec.where)
                    continue;
                reject(fmt::format("two bridges on {} would pass each frame round for ever", spec.where));
            }
            options.live.bridges.push_back(spec);
            options.overrides.bridges.push_back(spec.name);
        }
    };
    known.add_options()("bridge", po::value<std::vector<std::string>>()->value_name("KIND:WHERE")->notifier(take),
                        "Connect a real master: socketcan:vcan0, socketcand:PORT, slcan:PORT or slcan:pty");
}

void add_run_options(po::options_description& known, Options& options) {
    const auto fidelity = [&options](const std::string& text) {
        options.overrides.fidelity = static_cast<can::Fidelity>(Choice{{"auto", "bit"}}.read(word(text), "--fidelity"));
    };
    known.add_options()("fidelity", po::value<std::string>()->value_name("auto|bit")->notifier(fidelity),
                        "'bit' simulates every bit. The default, 'auto', is faster and gives the same results");
    RecordingPaths& paths = options.recordings;
    add_text_option(known, "log", "FILE", paths.log,
                    "Write the frames: as .asc or .pcapng, or else as candump -l does");
    add_text_option(known, "signals", "FILE", paths.signals, "Write what the scenario lists under 'record', as CSV");
    add_text_option(known, "wire", "FILE", paths.wire, "Write the bits on the wire, as VCD");
    add_text_option(known, "events", "FILE", paths.events, "Write the events, as JSON lines");
    add_text_option(known, "capture", "FILE", paths.capture,
                    "Write a scenario that repeats this run without its clients");
    add_text_option(known, "state", "DIR", options.overrides.state_folder,
                    "Keep what the devices store here, between runs");
    add_text_option(known, "exec", "COMMAND", options.live.command,
                    "Start this once the bridges are ready, and end with it");
    add_text_option(known, "control", "WHERE", options.live.control,
                    "Take JSON commands on 'stdio', or on a socket at this path");
    const auto speed = [&options](const std::string& text) { options.live.speed = Speed::read(word(text), "--speed"); };
    known.add_options()("speed", po::value<std::string>()->value_name("X")->notifier(speed),
                        "Run at X times the wall clock's rate, or 'max'. With a bridge the default is 1");
}

void check_combination(const Options& options) {
    const RecordingPaths& paths = options.recordings;
    const LiveOptions& live = options.live;
    const std::string files =
        paths.log + paths.signals + paths.wire + paths.events + paths.capture + options.overrides.state_folder;
    if (options.arguments.size() > 1 && !files.empty())
        reject("several scenarios cannot share one output; run them one by one");
    if (options.arguments.size() > 1 && !live.control.empty()) reject("--control takes one scenario");
    if (live.speed == 0.0 && live.control.empty())
        reject("--speed 0 starts paused, and only --control can go on from there");
}

/// True if help was asked for.
bool parse_words(const std::vector<std::string>& words, const po::options_description& known, Options& options) {
    try {
        const po::parsed_options parsed =
            po::command_line_parser{words}
                .options(known)
                .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
                .run();
        po::variables_map values;
        po::store(parsed, values);
        if (values.count("help") != 0) return true;
        po::notify(values);
        options.arguments = po::collect_unrecognized(parsed.options, po::include_positional);
        return false;
    } catch (const po::unknown_option& error) {
        std::vector<std::string> names;
        for (const auto& option : known.options()) names.push_back("--" + option->long_name());
        reject(unknown_name("option", error.get_option_name(), names));
    } catch (const po::error& error) {
        reject(error.what());
    }
}

Options parse_eds(const std::vector<std::string>& words) {
    Options options{Command::eds};
    po::options_description known;
    known.add_options()("help,h", "");
    if (parse_words(words, known, options)) return {.text = "Usage: canrig eds MODEL\n"};
    if (options.arguments.size() != 1) reject("eds takes one model, such as swd");
    return options;
}

}  // namespace

Options parse_options(const std::vector<std::string>& words) {
    if (words.empty()) reject(fmt::format("a command is needed\n\n{}", overview.substr(0, overview.size() - 1)));
    if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") return {.text = std::string{overview}};
    if (words[0] == "--version") return {.text = "canrig " CANRIG_VERSION "\n"};

    Options options{static_cast<Command>(Choice{{"run", "check", "describe", "eds"}}.read(word(words[0]), "command"))};
    if (options.command == Command::eds) return parse_eds({words.begin() + 1, words.end()});
    const bool describes = options.command == Command::describe;
    po::options_description known{"Options", 100};
    if (describes) known.add_options()("json", po::bool_switch(&options.json), "Write JSON");
    if (!describes) add_scenario_options(known, options.overrides);
    if (!describes) add_bridge_option(known, options);
    if (options.command == Command::run) add_run_options(known, options);
    known.add_options()("help,h", "Show this");

    if (parse_words({words.begin() + 1, words.end()}, known, options)) {
        std::ostringstream help;
        help << "Usage: canrig " << words[0] << (describes ? " [MODEL]" : " SCENARIO...") << " [OPTIONS]\n\n" << known;
        return {.text = help.str()};
    }
    if (describes && options.arguments.size() > 1) reject("describe takes one model");
    if (!describes && options.arguments.empty()) reject(words[0] + " needs a scenario file");
    check_combination(options);
    return options;
}

}  // namespace canrig::sim
