#include "sim/record/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "models/part/value.h"

namespace canrig::sim {
namespace {

constexpr std::size_t buffer_size = std::size_t{64} << 10;
constexpr mode_t permissions = 0666;

std::string why() { return "cannot be written: " + std::generic_category().message(errno); }

}  // namespace

OutputFile::OutputFile(std::string path)
    : path_{std::move(path)},
      descriptor_{open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, permissions)},
      remove_{descriptor_ >= 0} {
    if (!remove_ && errno == EEXIST) descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT, permissions);
    if (descriptor_ < 0) throw models::InputError{{std::make_shared<const std::string>(path_)}, why()};
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (remove_) unlink(path_.c_str());
}

void OutputFile::fail() {
    buffer_.clear();
    throw OutputError{fmt::format("{}: {}", path_, why())};
}

void OutputFile::begin() {
    remove_ = false;
    struct stat status{};
    if (fstat(descriptor_, &status) != 0 || (S_ISREG(status.st_mode) && ftruncate(descriptor_, 0) != 0)) fail();
}

void OutputFile::write(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= buffer_size) flush();
}

void OutputFile::flush() {
    for (std::string_view rest = buffer_; !rest.empty();) {
        const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
        if (written < 0 && errno != EINTR) fail();
        if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
    }
    buffer_.clear();
}

void OutputFile::close() {
    flush();
    if (::close(std::exchange(descriptor_, -1)) != 0) fail();
}

}  // namespace canrig::sim
