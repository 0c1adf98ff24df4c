#include <span>

#include "sim/cli/commands.h"
#include "sim/cli/console.h"

int main(int argc, char** argv) {
    using namespace canrig::sim;
    const std::span words = std::span{argv, static_cast<std::size_t>(argc)}.subspan(argc > 0 ? 1 : 0);
    return static_cast<int>(reporting_errors([&] { return carry_out(parse_options({words.begin(), words.end()})); }));
}
