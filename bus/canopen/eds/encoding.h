#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bus/canopen/eds/findings.h"

namespace canrig::canopen::eds {

/// Nothing if the text is not valid in `from`. The names are those of iconv.
std::optional<std::string> recode(std::string text, const char* from, const char* to);

/// A file's lines in UTF-8, whatever its encoding and its line ends. Throws Unusable for broken UTF-16 or UTF-32.
std::vector<std::string> decode_lines(std::string_view bytes, Findings& findings);

}  // namespace canrig::canopen::eds
