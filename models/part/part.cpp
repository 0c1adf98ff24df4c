#include "models/part/part.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <utility>

namespace canrig::models {

void check_identifier(const Value& name) {
    const auto fits = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
    const std::string& text = name.text;
    if (!text.empty() && std::isdigit(static_cast<unsigned char>(text[0])) == 0 && std::ranges::all_of(text, fits))
        return;
    throw InputError{name.place, "'" + text + "' cannot be a name: use letters, digits and _, and no digit first"};
}

Part* World::find(std::string_view name) const {
    const auto found = std::ranges::find(parts, name, &Part::name);
    return found == parts.end() ? nullptr : found->get();
}

std::string World::input_file(const std::string& path) {
    return input_files.emplace_back(std::filesystem::path{folder} / path);
}

void Part::add_signal(std::string name, std::string unit, std::string help, std::function<double()> read) {
    signals_.push_back({std::move(name), std::move(help), std::move(unit), std::move(read)});
}

void Part::add_state(std::string name, std::span<const std::string_view> states, std::string help,
                     std::function<std::size_t()> read) {
    add_signal(std::move(name), "", std::move(help), [read = std::move(read)] { return static_cast<double>(read()); });
    signals_.back().states.assign(states.begin(), states.end());
}

void Part::add_input(const std::string& name, const Number& type, const std::string& help, double& value,
                     std::function<void()> on_change) {
    add_signal(name, std::string{type.unit}, help, [&value] { return value; });
    inputs_.push_back({name, help, type, [&value, on_change = std::move(on_change)](double wanted) {
                           if (std::exchange(value, wanted) != wanted && on_change) on_change();
                       }});
}

}  // namespace canrig::models
