#include "stages/numerics/linear/boomeramg.hpp"

#include <HYPRE_utilities.h>
#include <doctest/doctest.h>

#include <limits>

namespace polyvem {
namespace {

std::string refusal_of_size(std::int64_t unknowns, std::uint64_t entries) {
    try {
        require_hypre_can_count(unknowns, entries);
    } catch (const RunError& refusal) {
        return refusal.what();
    }
    return "";
}

} // namespace

TEST_CASE("a system that HYPRE's integers cannot count is refused, naming the builds that can") {
    constexpr std::int64_t most = std::numeric_limits<std::int32_t>::max();
    CHECK(refusal_of_size(most, most).empty());
    CHECK((refusal_of_size(most + 1, 1).find("libhypre64m-dev") != std::string::npos) == (sizeof(HYPRE_BigInt) == 4));
    CHECK((refusal_of_size(1, most + 1).find("libhypre64-dev") != std::string::npos) == (sizeof(HYPRE_Int) == 4));
}

} // namespace polyvem
