#include "bus/canopen/eds/encoding.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cstdint>

namespace canrig::canopen::eds {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// Without a byte-order mark, the zeros beside the first character tell, as that is always ASCII.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.size() < 4) return nullptr;
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
    return nullptr;
}

std::string decode_line(std::string line, int number, Findings& findings) {
    if (std::erase(line, '\0') != 0) findings.push_back({number, "zero byte", "the line's zero bytes are skipped"});
    if (line.starts_with(byte_order_mark)) line.erase(0, byte_order_mark.size());
    const auto is_ascii = [](unsigned char letter) { return letter < 0x80; };
    if (std::ranges::all_of(line, is_ascii) || recode(line, "UTF-8", "UTF-16LE")) return line;
    findings.push_back({number, "encoding", "the line is not UTF-8, and is read as Windows-1252"});
    // Windows-1252 leaves five bytes undefined, and Latin-1 none.
    if (const auto text = recode(line, "CP1252", "UTF-8")) return *text;
    return recode(line, "ISO-8859-1", "UTF-8").value_or(line);
}

}  // namespace

std::optional<std::string> recode(std::string text, const char* from, const char* to) {
    iconv_t converter = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        throw std::runtime_error{fmt::format("the C library cannot convert {} to {}", from, to)};
    }
    std::string result(4 * text.size(), '\0');
    char* in = text.data();
    char* out = result.data();
    std::size_t unread = text.size();
    std::size_t room = result.size();
    iconv(converter, &in, &unread, &out, &room);
    iconv_close(converter);
    result.resize(result.size() - room);
    return unread == 0 ? std::optional{result} : std::nullopt;
}

std::vector<std::string> decode_lines(std::string_view bytes, Findings& findings) {
    std::string text{bytes};
    if (const char* encoding = wide_encoding(bytes)) {
        const auto decoded = recode(text, encoding, "UTF-8");
        if (!decoded) throw Unusable{0, fmt::format("it begins like {} text, but does not go on so", encoding)};
        text = *decoded;
    }
    // DOS ends a text with 1Ah, and a file that was read out of a device may be padded.
    text.erase(text.find_last_not_of("\0\x1A"sv) + 1);

    std::vector<std::string> lines;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
        lines.push_back(decode_line(text.substr(start, end - start), static_cast<int>(lines.size() + 1), findings));
        start = end + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    }
    return lines;
}

}  // namespace canrig::canopen::eds
