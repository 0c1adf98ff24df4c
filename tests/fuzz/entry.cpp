#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <map>
#include <stdexcept>

#include "tests/fuzz/targets.h"

namespace canrig::fuzz {

can::Frame Source::frame(std::uint8_t node_id) {
    constexpr std::array<std::uint32_t, 10> own{0x600, 0x600, 0x580, 0x200, 0x300, 0x400, 0x500, 0x700, 0x080, 0x180};
    constexpr std::array<std::uint32_t, 5> shared{0x000, 0x001, 0x080, 0x7E4, 0x7E5};
    const std::size_t kind = byte() % (own.size() + shared.size() + 1);
    can::Frame frame;
    if (kind < own.size()) {
        frame.id = own.at(kind) + node_id;
    } else {
        frame.id = kind - own.size() < shared.size() ? shared.at(kind - own.size()) : 0x100U + byte() * 7U;
    }
    const std::uint8_t form = byte();
    frame.dlc = form < 0x80 ? 8 : form & 0x0FU;
    frame.remote = form >= 0xF0;
    for (std::size_t i = 0; i < frame.size(); ++i) frame.data.at(i) = byte();
    return frame;
}

std::string as_file(std::string_view bytes) {
    static const int file = memfd_create("input", 0);
    if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), bytes.size(), 0) != std::ssize(bytes)) std::abort();
    return "/proc/self/fd/" + std::to_string(file);
}

}  // namespace canrig::fuzz

/// The environment's CANRIG_FUZZ names the target.
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    using namespace canrig::fuzz;
    static const auto target = [] {
        const std::map<std::string_view, void (*)(std::string_view)> targets{
            {"scenario", scenario}, {"sheet", sheet},        {"log", canrig::fuzz::log}, {"stored", stored},
            {"stack", stack},       {"bridges", bridges},    {"control", control},       {"devices", devices},
            {"options", options},   {"socketcan", socketcan}};
        const char* name = std::getenv("CANRIG_FUZZ");  // NOLINT(concurrency-mt-unsafe): nothing sets it
        return targets.at(name != nullptr ? name : "");
    }();
    target({data, size});
    return 0;
}
