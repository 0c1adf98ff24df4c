#include "sim/record/signal_table.h"

namespace canrig::sim {
namespace {

std::string cell(const std::string& text) {
    if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
    return quoted + '"';
}

}  // namespace

SignalTable::SignalTable(OutputFile& file, std::vector<Expression>& columns, Time resolution)
    : file_{file}, columns_{columns}, decimals_{resolution % 1us == 0s ? 6 : 9} {
    std::string header = "time";
    for (const Expression& column : columns_) header += "," + cell(column.text());
    file_.write(header + "\n");
}

void SignalTable::add_row(Time time) {
    std::string row = format_seconds(time, decimals_);
    for (Expression& column : columns_) {
        Scalar value = column.value();
        if (const auto* flag = std::get_if<bool>(&value)) value = std::int64_t{*flag ? 1 : 0};
        row += ',';
        row += cell(to_string(value));
    }
    file_.write(row + "\n");
}

}  // namespace canrig::sim
