#include "stages/numerics/polygon.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>

namespace polyvem {
namespace {

/// Triangles that all turn the polygon's way, and add up to it, cannot stick out of it.
void check_triangulation(const std::vector<Vec3>& polygon, double smallest_area) {
    std::vector<std::array<int, 3>> triangles{{7, 7, 7}};
    triangulate(polygon, triangles);
    REQUIRE(triangles.size() == polygon.size() - 2);
    const Vec3 whole = area_vector(polygon);
    double sum = 0;
    double least = norm(whole);
    for (const auto& [a, b, c] : triangles) {
        const double area = dot(area_vector(std::array{polygon[a], polygon[b], polygon[c]}), whole) / norm(whole);
        sum += area;
        least = std::min(least, area);
    }
    CHECK(sum == doctest::Approx(norm(whole)));
    CHECK(least >= smallest_area);
}

TEST_CASE("polygons with collinear and reflex vertices are triangulated inside, from any start and in any plane") {
    std::mt19937 random(1);
    for (int trial = 0; trial < 50; ++trial) {
        std::vector<Vec3> skyline;
        const auto add = [&](double x, double y) { skyline.push_back({0.6 * x + 5, y - 3, 0.8 * x}); };
        for (int x = 0; x <= 6; ++x) {
            add(x, 0);
        }
        for (int x = 6; x >= 0; --x) {
            add(x, static_cast<double>(1 + random() % 3));
        }
        std::rotate(skyline.begin(), skyline.begin() + trial % 14, skyline.end());
        if (trial % 2 == 0) {
            std::reverse(skyline.begin(), skyline.end());
        }
        check_triangulation(skyline, 0.499); // A triangle on whole numbers has at least half a unit.
    }
}

TEST_CASE("an outline may lead to a hole and back") {
    check_triangulation(
        {{0, 0, 0}, {1, 1, 0}, {1, 2, 0}, {2, 2, 0}, {2, 1, 0}, {1, 1, 0}, {0, 0, 0}, {3, 0, 0}, {3, 3, 0}, {0, 3, 0}},
        0.499);
}

TEST_CASE("the measures of a polygon") {
    const std::vector<Vec3> letter_l{{0, 0, 0}, {2, 0, 0}, {2, 1, 0}, {1, 1, 0}, {1, 2, 0}, {0, 2, 0}};
    CHECK(area_vector(letter_l) == Vec3{0, 0, 3});
    CHECK(diameter_of(letter_l) == doctest::Approx(std::sqrt(8)));
    CHECK(distance_from_flat(letter_l) == 0);
    CHECK(encloses(letter_l, {0, 0, 1}, {0.5, 1, 9}));
    CHECK(encloses(letter_l, {0, 0, -1}, {1, 0.5, 9}));
    CHECK_FALSE(encloses(letter_l, {0, 0, 1}, {1.2, 1.2, 0}));
    CHECK(distance_to_outline(letter_l, {0, 0, 1}, {0.7, 0.6, 9}) == doctest::Approx(0.5));
    const std::vector<Vec3> saddle{{0, 0, 0.1}, {1, 0, -0.1}, {1, 1, 0.1}, {0, 1, -0.1}};
    CHECK(distance_from_flat(saddle) == doctest::Approx(0.1));
}

} // namespace
} // namespace polyvem
