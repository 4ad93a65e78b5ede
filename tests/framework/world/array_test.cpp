#include "framework/world/array.hpp"

#include <doctest/doctest.h>

#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

namespace polyvem {
namespace {

TEST_CASE("large arrays that take over each other's pages keep their values and their zero padding") {
    std::mt19937 random(1);
    std::vector<Array<std::uint64_t>> alive(4);
    for (std::uint64_t round = 1; round <= 24; ++round) {
        Array<std::uint64_t>& array = alive[random() % alive.size()];
        array = {};
        array = Array<std::uint64_t>(250'000 + random() % 800'000, round);
        for (const Array<std::uint64_t>& each : alive) {
            for (std::size_t i = 0; i < each.size(); i += 9973) {
                REQUIRE(each[i] == each[each.size() - 1]);
            }
        }
        CHECK(array[0] == round);
        CHECK(std::accumulate(array.end(), array.end() + 8, std::uint64_t{0}) == 0);
    }
}

} // namespace
} // namespace polyvem
