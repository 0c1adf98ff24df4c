#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <variant>
#include <vector>

struct lua_State;

namespace canrig::sim {

/// What an expression takes and gives. A monostate is anything else that Lua has.
using Scalar = std::variant<std::monostate, bool, std::int64_t, double, std::string>;

std::string to_string(const Scalar& scalar);

/// A Lua state with nothing in it but the math functions. Errors are thrown as std::invalid_argument.
class Interpreter {
public:
    Interpreter();

    /// The math functions and constants, which need no prefix
    const std::vector<std::string>& globals() const { return globals_; }
    /// Returns a handle for call(), which must not outlive this.
    std::shared_ptr<const int> compile(const std::string& chunk);
    Scalar call(int chunk, std::span<const Scalar> arguments);
    void seed_random(std::uint64_t seed);

private:
    [[noreturn]] void throw_error();

    std::unique_ptr<lua_State, void (*)(lua_State*)> state_;
    std::vector<std::string> globals_;
    int randomseed_ = 0;
};

}  // namespace canrig::sim
