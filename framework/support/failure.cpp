#include "framework/support/failure.hpp"

#include "framework/support/error.hpp"
#include "framework/support/running_stage.hpp"

#include <new>

namespace polyvem {
namespace {

Failure describe_exception(const std::exception_ptr& exception) {
    try {
        std::rethrow_exception(exception);
    } catch (const InputError& refusal) {
        return {refusal.what(), Failure::bad_input};
    } catch (const std::bad_alloc&) {
        return {"out of memory"};
    } catch (const std::exception& problem) {
        return {problem.what()};
    } catch (const std::string& text) {
        return {text};
    } catch (const char* text) {
        return {text};
    } catch (...) {
        return {"an exception of unknown type was thrown"};
    }
}

} // namespace

Failure describe_failure(const std::exception_ptr& exception) {
    Failure failure = describe_exception(exception);
    // The error of another rank comes with the name.
    if (const std::string stage = detail::blamed_for(exception); !failure.message.starts_with(stage)) {
        failure.message = stage + " failed: " + failure.message;
    }
    return failure;
}

bool detail::is_own_error(const std::exception_ptr& exception) {
    try {
        std::rethrow_exception(exception);
    } catch (const InputError&) {
        return true;
    } catch (const RunError&) {
        return true;
    } catch (...) {
        return false;
    }
}

} // namespace polyvem
