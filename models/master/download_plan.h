#pragma once

#include <cstdint>
#include <vector>

#include "bus/canopen/eds/sheet.h"

namespace canrig::models {

struct DownloadStep {
    enum class Kind : std::uint8_t {
        write,
        invalidate,  ///< Reads a COB-ID, and sets its bit 31.
        restore,     ///< Writes the COB-ID that was read.
    };

    canopen::Address address;
    canopen::Bytes data;
    Kind kind = Kind::write;
};

/// The ParameterValues of a DCF, in an order that a device of CiA 301 and EN 50325-5 takes in any state of its objects
std::vector<DownloadStep> plan_download(const canopen::eds::Sheet& sheet, std::uint8_t node_id);

}  // namespace canrig::models
