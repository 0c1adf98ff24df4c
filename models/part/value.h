#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace canrig::models {

/// Where the user wrote something
struct Place {
    std::shared_ptr<const std::string> file;
    int line = 0;  ///< From 1. It is 0 if the place is a whole file or a command-line option.
};

/// A whole file, or an option of the command line
inline Place place_named(std::string origin) { return {std::make_shared<const std::string>(std::move(origin))}; }

/// "file:line"
std::string to_string(const Place& place);

/// A mistake in what the user gave. what() reads "file:line: cause".
class InputError : public std::runtime_error {
public:
    InputError(const Place& place, std::string_view cause);
    /// The same error, with a sentence after it
    InputError(const InputError& error, std::string_view advice);

    std::string cause() const { return std::string{what()}.substr(cause_offset_); }

private:
    std::size_t cause_offset_;
};

/// A piece of a scenario, whatever syntax it came in. Scalars are still text, because what `6040` means depends on
/// who reads it.
struct Value {
    enum class Kind : std::uint8_t { none, scalar, list, map };

    Kind kind = Kind::none;
    Place place;
    std::string text;
    std::vector<Value> keys;   ///< Of a map, in the order written
    std::vector<Value> items;  ///< Of a list, or the values of a map

    const Value* find(std::string_view key) const;
    /// Takes a key out of a map, and returns its value.
    std::optional<Value> remove(std::string_view key);
    /// Gives a key a value, and makes this a map if it was nothing. Returns the value in its place.
    Value& put(const std::string& key, Value value);
    /// Each of these throws InputError, naming `label`, if the value is of another kind. Nothing counts as an empty
    /// list or map.
    const std::string& scalar(std::string_view label) const;
    const std::vector<Value>& list(std::string_view label) const;
    const Value& map(std::string_view label) const;
};

/// The value on one line, in YAML's flow style
std::string to_string(const Value& value);

/// "unknown KIND 'written'; did you mean 'nearest'?", with the other names too if they are few
std::string unknown_name(std::string_view kind, std::string_view written, const std::vector<std::string>& names);

/// For a missing key that decides which others there are: throws InputError, either about one that looks like it
/// misspelt, or else with `cause`.
[[noreturn]] void reject_missing_key(const Value& map, const std::string& key, std::string_view cause);

}  // namespace canrig::models
