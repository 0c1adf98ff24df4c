#include "sim/scenario/yaml_reader.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <map>
#include <sstream>
#include <system_error>

namespace canrig::sim {
namespace {

using models::InputError;
using models::Place;
using models::Value;

constexpr std::size_t largest_file = std::size_t{16} << 20;
constexpr std::size_t most_values = 2'000'000;
constexpr std::size_t most_text = 4 * largest_file;
constexpr int deepest = 64;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Inside {} and [], YAML ends a value at a comma, and takes the rest for the next entry.
void explain_comma(const Value& before, const Value& rest, bool rest_is_bare_key) {
    if (before.kind != Value::Kind::scalar || before.text.empty() || rest.text.empty()) return;
    if (std::ranges::count(before.text, '(') > std::ranges::count(before.text, ')')) {
        throw InputError{before.place, fmt::format("YAML splits an unquoted expression at a comma inside {{}} or [], "
                                                   "here after '{}'. Put the whole expression in quotes",
                                                   before.text)};
    }
    if (rest_is_bare_key && is_digit(before.text.back()) && is_digit(rest.text.front())) {
        throw InputError{before.place, fmt::format("YAML splits '{},{}' at the comma. Decimals follow a point",
                                                   before.text, rest.text)};
    }
}

class Converter {
public:
    explicit Converter(const std::string& origin) : file_{std::make_shared<const std::string>(origin)} {}

    Place at(int line) const { return {file_, line}; }

    /// An empty value has no mark of its own, and gets `line`.
    Value convert(const YAML::Node& node, int line, int depth) {
        Value value{.place = at(node.IsNull() ? line : node.Mark().line + 1)};
        if (depth > deepest) throw InputError{value.place, fmt::format("nesting limit: more than {} levels", deepest)};
        if (++values_ > most_values || text_ > most_text) {
            throw InputError{value.place, fmt::format("size limit: more than {} values or {} MiB, aliases included",
                                                      most_values, most_text >> 20)};
        }
        if (node.IsScalar()) {
            value.kind = Value::Kind::scalar;
            value.text = node.Scalar();
            text_ += value.text.size();
        } else if (node.IsSequence()) {
            fill_list(value, node, depth);
        } else if (node.IsMap()) {
            fill_map(value, node, depth);
        }
        return value;
    }

private:
    void fill_list(Value& list, const YAML::Node& node, int depth) {
        list.kind = Value::Kind::list;
        for (const YAML::Node& child : node) {
            Value item =
                convert(child, list.items.empty() ? list.place.line : list.items.back().place.line + 1, depth + 1);
            if (node.Style() == YAML::EmitterStyle::Flow && !list.items.empty())
                explain_comma(list.items.back(), item, false);
            list.items.push_back(std::move(item));
        }
    }

    void fill_map(Value& map, const YAML::Node& node, int depth) {
        map.kind = Value::Kind::map;
        std::map<std::string, int> lines;
        std::vector<Value> merged;
        for (const auto& entry : node) {
            Value key = convert(entry.first, map.place.line, depth + 1);
            Value item = convert(entry.second, key.place.line, depth + 1);
            if (item.kind == Value::Kind::none && !map.items.empty()) explain_comma(map.items.back(), key, true);
            if (const auto [first, is_new] = lines.emplace(key.scalar("a key"), key.place.line); !is_new) {
                throw InputError{key.place,
                                 fmt::format("'{}' is given twice, first in line {}", key.text, first->second)};
            }
            if (key.text == "<<") {
                merged = item.kind == Value::Kind::list ? item.items : std::vector{item};
                continue;
            }
            map.keys.push_back(std::move(key));
            map.items.push_back(std::move(item));
        }
        for (const Value& source : merged) {
            for (std::size_t i = 0; i < source.map("<<").keys.size(); ++i) {
                if (!lines.emplace(source.keys[i].text, 0).second) continue;
                map.keys.push_back(source.keys[i]);
                map.items.push_back(source.items[i]);
            }
        }
    }

    std::shared_ptr<const std::string> file_;
    std::size_t values_ = 0;
    std::size_t text_ = 0;
};

/// Notes where a document's first value is.
class FirstValue : public YAML::EventHandler {
public:
    int line = 0;

    void OnDocumentStart(const YAML::Mark& /*mark*/) override { line = 0; }
    void OnDocumentEnd() override {}
    void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
    void OnAlias(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override { note(mark); }
    void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  const std::string& /*value*/) override {
        note(mark);
    }
    void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                         YAML::EmitterStyle::value /*style*/) override {}
    void OnSequenceEnd() override {}
    void OnMapStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                    YAML::EmitterStyle::value /*style*/) override {}
    void OnMapEnd() override {}

private:
    void note(const YAML::Mark& mark) {
        if (line == 0) line = mark.line + 1;
    }
};

/// Load() ignores all that follows the first document, and LoadAll() never returns from some bad input.
int second_document_line(const std::string& text) {
    std::istringstream stream{text};
    YAML::Parser parser{stream};
    FirstValue first;
    return parser.HandleNextDocument(first) && parser.HandleNextDocument(first) ? first.line : 0;
}

/// The first line that is indented with a tab, or 0
int tab_line(const std::string& text) {
    std::istringstream lines{text};
    int number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
        const std::size_t content = line.find_first_not_of(" \t\r");
        if (content != std::string::npos && line[content] != '#' && line.find('\t') < content) return number;
    }
    return 0;
}

}  // namespace

Value read_yaml(const std::string& text, const std::string& origin) {
    Converter converter{origin};
    constexpr std::string_view tab_cause = "YAML does not allow a tab for indentation; use spaces";
    try {
        if (const int line = second_document_line(text); line != 0) {
            if (const int tab = tab_line(text); tab != 0) throw InputError{converter.at(tab), tab_cause};
            throw InputError{converter.at(line), "the YAML document has ended before this, so the rest would be lost"};
        }
        return converter.convert(YAML::Load(text), 1, 0);
    } catch (const YAML::Exception& error) {
        if (const int line = tab_line(text); line != 0) throw InputError{converter.at(line), tab_cause};
        throw InputError{converter.at(error.mark.line + 1), "not valid YAML: " + error.msg};
    }
}

Value read_yaml_file(const std::string& path) {
    const Place place{std::make_shared<const std::string>(path)};
    const auto unreadable = [&] {
        return InputError{place, "cannot be read: " + std::generic_category().message(errno)};
    };
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "rb"), std::fclose};
    if (!file) throw unreadable();
    std::string text;
    std::array<char, 65536> buffer{};
    while (std::feof(file.get()) == 0) {
        text.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
        if (std::ferror(file.get()) != 0) throw unreadable();
        if (text.size() > largest_file)
            throw InputError{place, fmt::format("size limit: more than {} MiB", largest_file >> 20)};
    }
    return read_yaml(text, path);
}

}  // namespace canrig::sim
