#pragma once

#include <exception>
#include <string>

namespace polyvem {

/// An exception as the user meets it.
struct Failure {
    static constexpr int run_failed = 1;
    static constexpr int bad_input = 2;

    std::string message;
    int status = run_failed; ///< The program's exit status.
};

Failure describe_failure(const std::exception_ptr& exception);

} // namespace polyvem
