#pragma once

#include <vector>

#include "sim/record/output_file.h"
#include "sim/scenario/expression.h"

namespace canrig::sim {

/// The entries of `record` as CSV
class SignalTable {
public:
    SignalTable(OutputFile& file, std::vector<Expression>& columns, Time resolution);

    void add_row(Time time);

private:
    OutputFile& file_;
    std::vector<Expression>& columns_;
    int decimals_;
};

}  // namespace canrig::sim
