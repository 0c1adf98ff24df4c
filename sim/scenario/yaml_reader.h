#pragma once

#include <string>

#include "models/part/value.h"

namespace canrig::sim {

/// Reads one YAML document, with its aliases and merge keys resolved. Throws InputError.
models::Value read_yaml_file(const std::string& path);
/// `origin` stands in for the file's name.
models::Value read_yaml(const std::string& text, const std::string& origin);

}  // namespace canrig::sim
