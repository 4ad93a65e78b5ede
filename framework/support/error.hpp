#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace polyvem {

/// A place in the user's input. Lines and columns count from 1; 0 means not known.
struct Location {
    std::string file;
    std::int64_t line = 0;
    std::int64_t column = 0;

    /// "file:line:column", as far as it is known.
    std::string to_string() const;
};

/// Bad input: arguments, a config, a formula or a mesh. The program ends with status 2.
class InputError : public std::runtime_error {
public:
    explicit InputError(const std::string& cause);
    InputError(const Location& where, const std::string& cause);
};

/// The input was fine and the run failed: no convergence, a file that cannot be written. Status 1.
class RunError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

[[noreturn]] void assertion_failed(const char* condition, const char* file, int line);

} // namespace polyvem

/// An invariant that is checked in every build. In inner loops use `assert`.
#define POLYVEM_ASSERT(condition) ((condition) ? void() : ::polyvem::assertion_failed(#condition, __FILE__, __LINE__))
