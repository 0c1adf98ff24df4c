#include "sim/record/capture.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "sim/scenario/yaml_reader.h"
#include "sim/scenario/yaml_writer.h"

namespace canrig::sim {
namespace {

/// For the last line
constexpr std::size_t reserve = 100;

std::string exact(Time time) {
    std::string text = format_seconds(time, 12);
    text.erase(std::max(text.find_last_not_of('0') + 1, text.size() - 6));
    return text + "s";
}

/// At least as many as the text has
std::size_t values_in(const std::string& yaml) {
    return static_cast<std::size_t>(std::ranges::count_if(
        yaml, [](char letter) { return std::string_view{",:[{\n"}.find(letter) != std::string_view::npos; }));
}

/// The way from the capture to the files that the scenario names
std::string folder_line(const models::World& world, const std::string& capture) {
    namespace fs = std::filesystem;
    if (world.input_files.empty()) return {};
    const fs::path way = fs::relative(fs::current_path() / world.folder, fs::absolute(capture).parent_path());
    return fmt::format("folder: {}\n", to_flow_yaml({.kind = models::Value::Kind::scalar, .text = way}));
}

}  // namespace

Capture::Capture(OutputFile& file, const Scenario& scenario) : file_{file} {
    const std::string text = "# A run that canrig captured. Running it repeats that run.\n" +
                             to_block_yaml(scenario.source) +
                             folder_line(scenario.stage->network.world(), file.path()) + "replay:\n";
    write(text, values_in(text));
}

void Capture::write(const std::string& text, std::size_t values) {
    size_ += text.size();
    values_ += values;
    if (size_ + reserve > largest_file || values_ + reserve > most_values) {
        throw OutputError{fmt::format(
            "{}: size limit: the capture is as large as a scenario can be, so the run ends here", file_.path())};
    }
    file_.write(text);
}

// Frames stand in a block of text, which costs far less to read than a map for each.
void Capture::add_frame(Time time, const std::string& node, const can::Frame& frame) {
    write(fmt::format("{}    {} {} {}\n", in_frames_ ? "" : "  - |\n", exact(time), node, to_string(frame)),
          in_frames_ ? 0 : 1);
    in_frames_ = true;
}

void Capture::add_step(Time time, const SideStep& step) {
    const std::string line = fmt::format("  - {{at: {}, step: {}}}\n", exact(time), step.yaml);
    write(line, values_in(line));
    in_frames_ = false;
}

void Capture::finish(Time time) { file_.write(fmt::format("duration: {}\n", exact(time))); }

}  // namespace canrig::sim
