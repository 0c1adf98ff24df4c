#include "sim/cli/options.h"

#include <algorithm>
#include <cstdlib>

#include "sim/logs/frame_filter.h"
#include "tests/fuzz/targets.h"

namespace canrig::fuzz {

void options(std::string_view bytes) {
    sim::CommandLine words;
    while (!bytes.empty()) {
        const std::size_t end = std::min(bytes.find_first_of({"\0\n", 2}), bytes.size());
        words.emplace_back(bytes.substr(0, end));
        bytes.remove_prefix(std::min(end + 1, bytes.size()));
    }
    sim::OptionParser parser{""};
    sim::RunOptions run;
    sim::BatchOptions batch;
    sim::FrameFilter filter;
    add_simulation_options(parser, run.overrides);
    add_bridge_option(parser, run);
    add_batch_options(parser, batch);
    filter.add_options(parser);
    try {
        parser.parse(words);
    } catch (const models::InputError&) {
        return;
    }

    // A cluster's jobs get their options in this way.
    sim::OptionParser again{""};
    sim::Overrides passed;
    add_simulation_options(again, passed);
    again.parse(words_for(run.overrides));
    if (passed.variables != run.overrides.variables || passed.seed != run.overrides.seed ||
        passed.duration != run.overrides.duration) {
        std::abort();
    }
}

}  // namespace canrig::fuzz
