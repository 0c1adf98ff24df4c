#include "sim/record/recordings.h"

#include <exception>
#include <filesystem>

#include "sim/record/event_log.h"

namespace canrig::sim {
namespace {

bool is_same_file(const std::string& a, const std::string& b) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(a, ignored) && std::filesystem::equivalent(a, b, ignored);
}

}  // namespace

Recordings::Recordings(const RecordingPaths& paths, Scenario& scenario) {
    OutputFile* log = open(paths.log, scenario);
    OutputFile* signals = open(paths.signals, scenario);
    OutputFile* wire = open(paths.wire, scenario);
    OutputFile* events = open(paths.events, scenario);
    OutputFile* capture = open(paths.capture, scenario);
    for (OutputFile& file : files_) file.begin();

    Network& network = scenario.stage->network;
    if (log != nullptr) {
        log_ = make_frame_log(*log);
        network.bus().add_observer(*log_);
    }
    if (capture != nullptr) capture_.emplace(*capture, scenario);
    if (signals != nullptr) signals_.emplace(*signals, scenario.record, scenario.stage->resolution);
    if (wire != nullptr) network.bus().add_probe(wire_.emplace(*wire, network.bus()));
    if (events != nullptr)
        network.events().listen([events](const Event& event) { events->write(to_json_line(event)); });
}

OutputFile* Recordings::open(const std::string& path, const Scenario& scenario) {
    if (path.empty()) return nullptr;
    const models::Place place = models::place_named(path);
    if (is_same_file(path, scenario.path))
        throw models::InputError{place, "this is the scenario, which an output would destroy"};
    for (const std::string& input : scenario.stage->network.world().input_files) {
        if (is_same_file(path, input))
            throw models::InputError{place, "the scenario reads this file, which an output would destroy"};
    }
    for (const OutputFile& file : files_) {
        if (is_same_file(path, file.path())) throw models::InputError{place, "two outputs cannot share this file"};
    }
    return &files_.emplace_back(path);
}

void Recordings::close(Time time) {
    std::exception_ptr first_failure;
    const auto attempt = [&](const auto& deed) {
        try {
            deed();
        } catch (const OutputError&) {
            if (!first_failure) first_failure = std::current_exception();
        }
    };
    if (log_) attempt([&] { log_->finish(); });
    if (capture_) attempt([&] { capture_->finish(time); });
    if (wire_) attempt([&] { wire_->finish(time); });
    for (OutputFile& file : files_) attempt([&] { file.close(); });
    if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace canrig::sim
