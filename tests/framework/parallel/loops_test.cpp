#include "framework/parallel/grouping.hpp"
#include "framework/parallel/loops.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <random>

namespace polyvem {
namespace {

POLYVEM_ENTITY(Item, "item");

TEST_CASE("a sum is the same to the last bit on any number of threads") {
    const auto sum_on = [](int threads) {
        double sum = 0;
        with_threads(threads, [&] {
            CHECK(thread_count() == threads);
            sum = reduce(IdRange<ItemId>(1, 100'001), 0.0, [](ItemId item) { return 1.0 / item.value / item.value; });
        });
        return sum;
    };
    CHECK(sum_on(1) == doctest::Approx(M_PI * M_PI / 6 - 1e-5).epsilon(1e-9));
    CHECK(sum_on(2) == sum_on(1));
    CHECK(sum_on(5) == sum_on(1));
}

TEST_CASE("of several errors in a loop the first is thrown") {
    const auto fail_late = [](std::size_t index) {
        if (index >= 30'000) {
            throw std::runtime_error(std::to_string(index));
        }
    };
    with_threads(5, [&] { CHECK_THROWS_WITH(for_each_index(100'000, fail_late, 100), "30000"); });
}

TEST_CASE("scanning ones counts") {
    std::vector<Offset> values(100'003, 1);
    CHECK(exclusive_scan(values) == values.size());
    std::vector<Offset> expected(values.size());
    std::iota(expected.begin(), expected.end(), 0);
    CHECK(values == expected);
}

TEST_CASE("grouping by key is a stable sort") {
    std::mt19937 random(1);
    for (const std::size_t count : {0, 1, 150'001}) {
        constexpr std::uint32_t key_count = 9001;
        std::vector<std::uint32_t> keys(count);
        std::generate(keys.begin(), keys.end(), [&] { return random() % key_count; });
        std::vector<std::uint32_t> expected(count);
        std::iota(expected.begin(), expected.end(), 0);
        std::stable_sort(expected.begin(), expected.end(), [&](auto a, auto b) { return keys[a] < keys[b]; });

        const Groups groups = group_by_key(keys, key_count);
        CHECK(std::equal(expected.begin(), expected.end(), groups.items.begin(), groups.items.end()));
        for (const std::uint32_t key : {0U, 4096U, key_count}) {
            const Offset below = std::count_if(keys.begin(), keys.end(), [&](auto other) { return other < key; });
            CHECK(groups.offsets[key] == below);
        }
    }
}

TEST_CASE("select keeps the order") {
    const Array<ItemId> even = select(IdRange<ItemId>(3, 20'001), [](ItemId item) { return item.value % 2 == 0; });
    REQUIRE(even.size() == 9999);
    CHECK(even[0].value == 4);
    CHECK(even[9998].value == 20'000);
    CHECK(std::is_sorted(even.begin(), even.end()));
}

} // namespace
} // namespace polyvem
