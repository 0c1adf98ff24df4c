#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace canrig::canopen::eds {

/// Something that is wrong with a file, and what was made of it
struct Finding {
    int line = 0;           ///< From 1. It is 0 if the whole file is meant.
    std::string_view kind;  ///< The same few words for all findings of one sort
    std::string text;
};

using Findings = std::vector<Finding>;

/// A file that cannot be used at all. what() is the cause.
class Unusable : public std::runtime_error {
public:
    Unusable(int line, const std::string& cause) : std::runtime_error{cause}, line_{line} {}

    int line() const { return line_; }

private:
    int line_;
};

}  // namespace canrig::canopen::eds
