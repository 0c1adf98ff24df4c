#pragma once

#include <cstdint>
#include <vector>

#include "bus/canopen/service.h"

namespace canrig::canopen {

enum class SrdoDirection : std::uint8_t { off = 0, transmit = 1, receive = 2 };

/// SRDO n has its communication parameters at 1300h + n and its mapping at 1380h + n.
inline constexpr std::uint16_t srdo_communication = 0x1300;
inline constexpr std::uint16_t srdo_mapping = 0x1380;
inline constexpr std::uint16_t srdo_signatures = 0x13FF;
inline constexpr std::uint8_t configuration_valid = 0xA5;

struct SrdoParameters {
    SrdoDirection direction = SrdoDirection::off;
    std::uint16_t sct_ms = 0;
    std::uint8_t srvt_ms = 0;
    std::uint32_t cob_id_1 = 0;
    std::uint32_t cob_id_2 = 0;
    std::vector<std::uint32_t> mapping;  ///< Plain and inverted entries in turn
};

/// What 13FFh must hold for these parameters (EN 50325-5)
std::uint16_t signature(const SrdoParameters& srdo);

struct SrdoOptions {
    Abort wrong_signature_abort = Abort::value;
};

/// The SRDO parameters with their signatures 13FFh and the valid flag 13FEh. They can be written only in
/// pre-operational, each write clears the flag, and the flag can be set only while all signatures are right.
class SrdoConfiguration : public Service {
public:
    SrdoConfiguration(Context& node, const SrdoOptions& options);

    const std::vector<std::uint8_t>& numbers() const { return numbers_; }
    SrdoParameters parameters(std::uint8_t number) const;
    /// Refuses while the configuration must keep the node out of operational.
    Verdict check_valid() const;
    /// Sets the signature that belongs to an SRDO's present parameters.
    void sign(std::uint8_t number);

    void reset() override;

private:
    Verdict check_signatures() const;
    Verdict guard_state() const;
    std::uint64_t value(std::uint16_t base, std::uint8_t number, std::uint8_t sub) const;

    Context& node_;
    SrdoOptions options_;
    Entry<std::uint8_t> valid_;
    std::vector<std::uint8_t> numbers_;
};

}  // namespace canrig::canopen
