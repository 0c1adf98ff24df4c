#include <nlohmann/json.hpp>

#include "sim/describe/describe.h"

namespace canrig::sim {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const std::vector<models::FieldInfo>& fields) {
    Json list = Json::array();
    for (const models::FieldInfo& field : fields) {
        Json& item = list.emplace_back(
            Json{{"name", field.name}, {"help", field.help}, {"type", field.type.name}, {"unit", field.type.unit}});
        if (field.type.low) item["min"] = *field.type.low;
        if (field.type.high) item["max"] = *field.type.high;
        if (!field.type.choices.empty()) item["choices"] = field.type.choices;
        if (!field.default_text.empty()) item["default"] = field.default_text;
        if (field.required) item["required"] = true;
        if (!field.fields.empty()) item["fields"] = json_of(field.fields);
    }
    return list;
}

Json json_of(const std::vector<Description::Operation>& operations) {
    Json list = Json::array();
    for (const auto& operation : operations) {
        list.push_back(
            {{"name", operation.name}, {"help", operation.help}, {"arguments", json_of(operation.arguments)}});
    }
    return list;
}

}  // namespace

Json to_json(const Description& description) {
    return {{"model", description.model.name},       {"section", to_string(description.model.section)},
            {"summary", description.model.summary},  {"parameters", json_of(description.parameters)},
            {"inputs", json_of(description.inputs)}, {"signals", json_of(description.signals)},
            {"faults", json_of(description.faults)}, {"actions", json_of(description.actions)}};
}

std::string to_json_text(const Description& description) { return to_json(description).dump(2) + "\n"; }

std::string catalogue_json() {
    Json list = Json::array();
    for (const models::Model& model : models::catalogue()) list.push_back(to_json(Description{model}));
    return Json{{"models", list}}.dump(2) + "\n";
}

}  // namespace canrig::sim
