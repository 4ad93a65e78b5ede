#include "framework/support/error.hpp"

#include <cstdio>
#include <cstdlib>

namespace polyvem {

std::string Location::to_string() const {
    std::string text = file;
    if (line > 0) {
        text += ':' + std::to_string(line);
        if (column > 0) {
            text += ':' + std::to_string(column);
        }
    }
    return text;
}

InputError::InputError(const std::string& cause) : std::runtime_error(cause) {}

InputError::InputError(const Location& where, const std::string& cause)
    : std::runtime_error(where.file.empty() ? cause : where.to_string() + ": " + cause) {}

void assertion_failed(const char* condition, const char* file, int line) {
    std::fprintf(stderr, "polyvem: internal error at %s:%d: %s does not hold\n", file, line, condition);
    std::abort();
}

} // namespace polyvem
