#include "framework/support/failure.hpp"

#include "framework/support/error.hpp"

#include <new>

namespace polyvem {

Failure describe_failure(const std::exception_ptr& exception) {
    try {
        std::rethrow_exception(exception);
    } catch (const InputError& refusal) {
        return {refusal.what(), Failure::bad_input};
    } catch (const std::bad_alloc&) {
        return {"out of memory"};
    } catch (const std::exception& problem) {
        return {problem.what()};
    } catch (...) {
        return {"an exception of unknown type was thrown"};
    }
}

} // namespace polyvem
