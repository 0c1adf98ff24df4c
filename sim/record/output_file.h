#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace canrig::sim {

/// A write has failed during the run.
class OutputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A file that is written as a stream, and never fails in silence. Opening it does not yet touch what is in it, so that
/// a mistake in another option costs no earlier result.
class OutputFile {
public:
    /// Throws InputError.
    explicit OutputFile(std::string path);
    /// Removes the file again if this made it and begin() was never called.
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    const std::string& path() const { return path_; }

    // These throw OutputError.
    /// Empties the file.
    void begin();
    void write(std::string_view text);
    void flush();
    void close();
    /// Closes it, and makes it durably take the place of `target`.
    void close_as(const std::string& target);

private:
    [[noreturn]] void fail();

    std::string path_;
    int descriptor_ = -1;
    bool remove_ = false;
    std::string buffer_;
};

/// Gives a file this text, or leaves it as it was, whatever happens in between. Throws OutputError.
void replace_file(const std::string& path, std::string_view text);

}  // namespace canrig::sim
