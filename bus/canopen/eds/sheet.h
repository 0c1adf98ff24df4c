#pragma once

// Electronic data sheets (EDS) and device configuration files (DCF) of CiA 306

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bus/canopen/dictionary.h"
#include "bus/canopen/eds/findings.h"
#include "bus/canopen/lss.h"

namespace canrig::canopen {
struct PdoOptions;
}

namespace canrig::canopen::eds {

/// [DeviceInfo] and [DummyUsage]
struct DeviceInfo {
    std::string vendor_name;
    std::string product_name;
    lss::Identity identity{};  ///< The serial number is a DCF's LSS_SerialNumber.
    lss::BitrateTable bitrates = lss::standard_bitrates;
    bool lss = false;
    bool dummy_entries = true;
};

/// What the file says of a variable, beyond what the dictionary holds
struct Source {
    int line = 0;  ///< Of its value, or else of its section
    bool has_value = false;
    bool configured = false;   ///< The value is a ParameterValue.
    bool downloadable = true;  ///< ObjFlags does not forbid a download.
};

struct Sheet {
    DeviceInfo device;
    std::uint8_t node_id = 0;   ///< From [DeviceComissioning], or 0
    std::uint32_t bitrate = 0;  ///< Likewise
    Dictionary od;              ///< Its defaults are the ParameterValues, where there are any.
    std::map<Address, Source> sources;
    Findings findings;

    /// Empty for a variable that the file does not describe
    Source source(Address address) const {
        const auto found = sources.find(address);
        return found == sources.end() ? Source{} : found->second;
    }
    /// Gives a variable a default, if it exists and the file has left it without one.
    void assume(Address address, std::uint64_t bits, Flags flags = 0);
};

/// Takes the bytes of a file. Throws Unusable.
Sheet read_sheet(std::string_view bytes);

/// Adds what a node needs and the file lacks, and sets the options under which its PDOs work as the file maps them.
void make_workable(Sheet& sheet, PdoOptions& options);

/// The text of an EDS. It depends on nothing but the arguments, and takes the identity from 1018h.
std::string write_sheet(const Dictionary& od, const DeviceInfo& device, std::string_view file_name,
                        std::string_view description);

}  // namespace canrig::canopen::eds
