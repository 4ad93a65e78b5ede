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

/// With the stage and the implementation that threw it, unless it is one of the errors that polyvem words itself.
Failure describe_failure(const std::exception_ptr& exception);

namespace detail {

/// Whether it is an InputError or a RunError.
bool is_own_error(const std::exception_ptr& exception);

} // namespace detail

} // namespace polyvem
