#include "stages/numerics/spectra/eigenvalues.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

#include <numbers>
#include <numeric>
#include <random>

namespace polyvem::test {
namespace {

struct RandomCell {
    std::vector<Vec3> points;
    std::vector<std::vector<int>> faces;
};

/// A slanted frustum over a star-shaped polygon, which is seldom convex. Faces come in either direction.
RandomCell random_cell(std::mt19937& random) {
    const auto uniform = [&](double low, double high) { return low + (high - low) * random() / std::mt19937::max(); };
    const int sides = 3 + static_cast<int>(random() % 10);
    const Vec3 top{uniform(-1, 1), uniform(-1, 1), uniform(0.1, 2)};
    const double shrink = uniform(0.3, 1);

    RandomCell cell{std::vector<Vec3>(2 * sides), {{}, {}}};
    for (int i = 0; i < sides; ++i) {
        const double angle = 2 * std::numbers::pi * (i + uniform(0, 0.4)) / sides;
        cell.points[i] = uniform(0.3, 1) * Vec3{std::cos(angle), std::sin(angle), 0};
        cell.points[sides + i] = top + shrink * cell.points[i];
        cell.faces[0].push_back(i);
        cell.faces[1].push_back(sides + i);
        cell.faces.push_back({i, (i + 1) % sides, sides + (i + 1) % sides, sides + i});
        if (random() % 2 == 0) {
            std::reverse(cell.faces.back().begin(), cell.faces.back().end());
        }
    }
    return cell;
}

DenseMatrix matrix_of(const RandomCell& cell, const std::string& stabilization) {
    return dense_matrix(simulation("{}", "{}", "{stabilization: {use: " + stabilization + "}}")
                            .provide(mesh_of_one_cell(cell.points, cell.faces)));
}

/// Two reflections and a shift.
RandomCell moved_rigidly(RandomCell cell, std::mt19937& random) {
    const auto direction = [&] { return Vec3{1.0 + random() % 9, random() % 9 - 4.0, random() % 9 - 4.0}; };
    const std::array<Vec3, 2> mirrors = {direction(), direction()};
    const Vec3 shift = direction();
    for (Vec3& point : cell.points) {
        for (const Vec3& mirror : mirrors) {
            point -= 2 * dot(point, mirror) / squared_norm(mirror) * mirror;
        }
        point += shift;
    }
    return cell;
}

TEST_CASE("the matrix of a random cell is symmetric, has just the constants in its kernel, and moves with the cell") {
    for (unsigned seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        std::mt19937 random(seed);
        const RandomCell cell = random_cell(random);
        const std::string stabilization = std::array{"dofi", "diagonal", "trace"}[seed % 3];
        const DenseMatrix matrix = matrix_of(cell, stabilization);

        DenseMatrix transposed = matrix;
        std::vector<double> entries;
        for (std::size_t i = 0; i < matrix.size(); ++i) {
            for (std::size_t j = 0; j < matrix.size(); ++j) {
                transposed[j][i] = entries.emplace_back(matrix[i][j]);
            }
        }
        const std::vector<double> eigenvalues = symmetric_eigenvalues(entries, matrix.size());
        const double size = eigenvalues.back();
        CHECK(largest_difference(matrix, transposed) < 1e-13 * size);
        for (const std::vector<double>& row : matrix) {
            CHECK(std::abs(std::accumulate(row.begin(), row.end(), 0.0)) < 1e-12 * size);
        }
        CHECK(std::abs(eigenvalues[0]) < 1e-12 * size);
        CHECK(eigenvalues[1] > 1e-6 * size);
        CHECK(largest_difference(matrix, matrix_of(moved_rigidly(cell, random), stabilization)) < 1e-11 * size);
    }
}

} // namespace
} // namespace polyvem::test
