#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/part/types.h"
#include "models/part/value.h"

namespace canrig::models {

struct FieldInfo {
    std::string name;
    std::string help;
    TypeInfo type;
    std::string default_text;
    bool required = false;
    std::vector<FieldInfo> fields;  ///< Of each item, if this is a list of maps
};

/// The keys of one map: a part's parameters, or the arguments of an action, a fault or a step.
///
/// Reading a field is what declares it, so checking, help and behaviour cannot drift apart. To describe the fields, the
/// same code runs on an empty map. It must therefore ask for every field whatever the others hold, and must cope with
/// the empty result of a missing need() until finish().
class Fields {
public:
    /// `owner` names the map in messages. It must outlive this.
    Fields(const Value& map, std::string owner);
    /// For describing
    Fields();

    template <typename Type>
    std::optional<typename Type::Result> maybe(std::string_view name, std::string_view help, const Type& type) {
        const Value* value = declare(name, help, type.info());
        if (value == nullptr) return std::nullopt;
        return type.read(*value, name);
    }

    template <typename Type>
    typename Type::Result get(std::string_view name, std::string_view help, const Type& type,
                              const typename Type::Result& otherwise) {
        const auto result = maybe(name, help, type);
        declared_.back().default_text = type.show(otherwise);
        return result ? *result : otherwise;
    }

    template <typename Type>
    typename Type::Result need(std::string_view name, std::string_view help, const Type& type) {
        const auto result = maybe(name, help, type);
        declared_.back().required = true;
        return result ? *result : typename Type::Result{};
    }

    /// A list of maps. `read` is called for each, and finish() after it.
    void each(std::string_view name, std::string_view help, const std::function<void(Fields&)>& read);

    /// Throws InputError for a key that nobody asked for, and then for one that is needed and missing.
    void finish() const;

    bool describing() const { return describing_; }
    bool has(std::string_view name) const { return map_->find(name) != nullptr; }
    /// That of the field if it is there, and otherwise that of the map
    const Place& place(std::string_view name = {}) const;
    const std::vector<FieldInfo>& declared() const { return declared_; }

private:
    const Value* declare(std::string_view name, std::string_view help, TypeInfo type);

    const Value* map_;
    std::string owner_;
    bool describing_ = false;
    std::vector<FieldInfo> declared_;
};

}  // namespace canrig::models
