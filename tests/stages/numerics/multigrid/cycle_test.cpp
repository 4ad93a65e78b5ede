#include "stages/numerics/multigrid/cycle.hpp"

#include "tests/support/grid_systems.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

namespace polyvem::multigrid {
namespace {

DofVector free_ones(const DofMask& fixed) {
    DofVector ones(fixed.size());
    for_each(ones.ids(), [&](DofId dof) { ones[dof] = 1 - fixed[dof]; });
    return ones;
}

DofVector image_on_free(const test::GridSystem& grid, const DofVector& x) {
    DofVector image(x.size());
    multiply(grid.matrix, x, image);
    for_each(x.ids(), [&](DofId dof) { image[dof] *= 1 - grid.fixed[dof]; });
    return image;
}

DofVector noise_on_free(const DofMask& fixed, unsigned seed) {
    std::mt19937 random(seed);
    DofVector noise(fixed.size());
    for (const DofId dof : noise.ids()) {
        noise[dof] = (1 - fixed[dof]) * std::uniform_real_distribution(-1.0, 2.0)(random);
    }
    return noise;
}

/// The finest level, and the way to the next.
struct FirstStep {
    explicit FirstStep(const test::GridSystem& grid)
        : ones(free_ones(grid.fixed)),
          row_sums(image_on_free(grid, ones)),
          matrix{grid.matrix, ones, row_sums},
          aggregates(aggregate(matrix, strong_couplings(matrix), 0.25)),
          transfer(smoothed_transfer(matrix, strong_couplings(matrix), aggregates)),
          coarse(galerkin_product(matrix, Level(matrix), transfer)) {}

    DofVector ones;
    DofVector row_sums;
    ScaledMatrix matrix;
    Aggregates aggregates;
    Transfer transfer;
    CoarseMatrix coarse;
};

Cycle cycle_of(const test::GridSystem& grid) {
    return {grid.matrix, free_ones(grid.fixed), image_on_free(grid, free_ones(grid.fixed))};
}

/// The share of an error's energy norm that is left after the cycle has corrected it `steps` times.
double error_left(const test::GridSystem& grid, Cycle& cycle, DofVector error, int steps) {
    const double before = dot(error, image_on_free(grid, error));
    DofVector correction(error.size());
    for (int step = 0; step < steps; ++step) {
        cycle(image_on_free(grid, error), correction);
        for_each(error.ids(), [&](DofId dof) { error[dof] -= correction[dof]; });
    }
    return std::sqrt(dot(error, image_on_free(grid, error)) / before);
}

TEST_CASE("the Galerkin product is that of the dense matrices") {
    const test::GridSystem grid({.side = 9, .across = 0.5, .contrast = 3, .shift = -0.125});
    const FirstStep step(grid);
    const ScaledMatrix& level = step.matrix;
    const Aggregates& aggregates = step.aggregates;
    const Transfer& transfer = step.transfer;
    const CoarseMatrix& coarse = step.coarse;
    REQUIRE(aggregates.count > 10);

    std::vector<DofVector> basis;
    for (std::size_t j = 0; j < aggregates.count; ++j) {
        basis.emplace_back(level.size(), 0.0);
    }
    for (const DofId row : level.ids()) {
        for (const Entry entry : transfer.prolongation[row]) {
            basis[entry.column.index()][row] += entry.value;
        }
    }
    for (const DofId row : coarse.row_sums.ids()) {
        CHECK(coarse.matrix.columns[row].front() == row);
        std::vector<double> found(aggregates.count);
        for (std::size_t i = 0; i < coarse.matrix.columns[row].size(); ++i) {
            found[coarse.matrix.columns[row][i].index()] += coarse.matrix.values[row][i];
        }
        const DofVector image = image_on_free(grid, basis[row.index()]);
        double sum = 0;
        double worst = 0;
        for (std::size_t j = 0; j < aggregates.count; ++j) {
            sum += dot(basis[j], image);
            worst = std::max(worst, std::abs(found[j] - dot(basis[j], image)));
        }
        CHECK(worst < 1e-12);
        CHECK(std::abs(coarse.row_sums[row] - sum) < 1e-12);
    }
}

TEST_CASE("a sweep leaves the residual that it reports, also where blocks are coupled strongly") {
    for (const double across : {1.0, 1e3}) {
        const test::GridSystem grid({.side = 20, .across = across});
        const FirstStep step(grid);
        const DofVector side = noise_on_free(grid.fixed, 6);
        DofVector x(side.size());
        DofVector residual(side.size());
        Level(step.matrix).sweep_from_zero(side, x, residual);
        const DofVector image = image_on_free(grid, x);
        const auto mismatch = [&](DofId dof) { return std::abs(side[dof] - image[dof] - residual[dof]); };
        CHECK(reduce(x.ids(), 0.0, mismatch, larger) < 1e-12);
    }
}

TEST_CASE("a conductor takes no value from the soft side of a jump, and constants are kept exactly") {
    const test::GridSystem grid({.side = 12, .contrast = 1e12, .is_held = false});
    const FirstStep step(grid);
    const ScaledMatrix& level = step.matrix;
    const Aggregates& aggregates = step.aggregates;
    const Transfer& transfer = step.transfer;
    const auto conducts = [&](DofId row) { return level.diagonal(row) > 1e6; };
    DofVector is_soft(aggregates.count, 1.0);
    for (const DofId row : level.ids()) {
        REQUIRE(aggregates.of_unknown[row].index() < aggregates.count);
        is_soft[aggregates.of_unknown[row]] *= conducts(row) ? 0 : 1;
        CHECK(row_times(transfer.prolongation[row], DofVector(aggregates.count, 1.0)) == 1);
    }
    const auto leak = [&](DofId row) { return conducts(row) ? row_times(transfer.prolongation[row], is_soft) : 0; };
    CHECK(dot(is_soft, is_soft) > 10);
    CHECK(reduce(level.ids(), 0.0, leak) == 0);
    CHECK(std::ranges::all_of(step.coarse.row_sums, [](double sum) { return sum == 0; }));
}

TEST_CASE("the cycle is symmetric, is 0 at fixed unknowns, and contracts the error") {
    for (const test::GridSystem::Shape shape : {test::GridSystem::Shape{.side = 24},
                                                {.side = 24, .contrast = 1e12},
                                                {.side = 24, .across = 1e-4},
                                                {.side = 24, .shift = -100},
                                                {.side = 3}}) {
        CAPTURE(shape.contrast);
        CAPTURE(shape.across);
        const test::GridSystem grid(shape);
        Cycle cycle = cycle_of(grid);
        const DofVector u = noise_on_free(grid.fixed, 1);
        const DofVector v = noise_on_free(grid.fixed, 2);
        DofVector of_u(u.size(), NAN);
        DofVector of_v(u.size(), NAN);
        const double scale = std::sqrt(cycle(u, of_u)) * std::sqrt(cycle(v, of_v));
        CHECK(std::abs(dot(v, of_u) - dot(u, of_v)) < 1e-10 * scale);
        CHECK(reduce(u.ids(), 0.0, [&](DofId dof) { return grid.fixed[dof] * std::abs(of_u[dof]); }) == 0);
        CHECK(error_left(grid, cycle, noise_on_free(grid.fixed, 3), 10) < 1e-3);
    }
}

TEST_CASE("the cycle follows the near null space through any units") {
    const test::GridSystem plain({.side = 20});
    for (const double factor : {1e-60, 1e60}) {
        test::GridSystem grid({.side = 20, .units = 1e3});
        DofVector smooth = free_ones(grid.fixed);
        DofVector error = noise_on_free(grid.fixed, 4);
        for (const DofId dof : smooth.ids()) {
            smooth[dof] *= std::sqrt(plain.matrix.values[dof][0] / grid.matrix.values[dof][0]);
            error[dof] *= smooth[dof];
        }
        for (double& value : grid.matrix.values.values) {
            value *= factor;
        }
        DofVector image = image_on_free(grid, smooth);
        Cycle cycle(grid.matrix, std::move(smooth), std::move(image));
        CHECK(error_left(grid, cycle, std::move(error), 10) < 1e-3);
    }
}

TEST_CASE("BoomerAMG takes the level on which aggregation stalls") {
    // A chain whose links grow a hundredfold each, and whose stiff end is held. Only the last link is strong.
    constexpr int size = 14;
    const auto link = [](int before) { return before < 0 ? 0 : std::pow(100.0, before); };
    const Rows layout(IdRange<DofId>(size), [](DofId row) { return row.value % (size - 1) == 0 ? 2 : 3; });
    SparseMatrix chain{Ragged<DofId, DofId>(layout), Ragged<DofId, double>(layout)};
    for (int i = 0; i < size; ++i) {
        std::size_t slot = 0;
        for (const int j : {i, i - 1, i + 1}) {
            if (j >= 0 && j < size) {
                chain.columns[DofId(i)][slot] = DofId(j);
                chain.values[DofId(i)][slot++] = i == j ? link(i - 1) + link(i) : -link(std::min(i, j));
            }
        }
    }
    DofVector image(size, 0.0);
    image[DofId(size - 1)] = link(size - 1);
    Cycle cycle(chain, DofVector(size, 1.0), DofVector(Array<double>::copy_of(image)));
    CHECK(cycle.sizes() == std::vector<std::size_t>{size, size - 2});
    DofVector error(size, 1.0);
    DofVector correction(size);
    for (int step = 0; step < 10; ++step) {
        multiply(chain, error, image);
        cycle(image, correction);
        for_each(error.ids(), [&](DofId dof) { error[dof] -= correction[dof]; });
    }
    CHECK(std::sqrt(dot(error, error)) < 1e-9);
}

TEST_CASE("a matrix with a negative diagonal is refused") {
    CHECK_THROWS_AS(cycle_of(test::GridSystem({.side = 5, .shift = 7})), RunError);
}

TEST_CASE("the cycle and its set-up give the same bits on 1, 2 and 5 threads") {
    const test::GridSystem grid({.side = 40, .across = 0.7, .contrast = 30});
    const DofVector in = noise_on_free(grid.fixed, 5);
    const auto result_on = [&](int threads) {
        DofVector out(in.size());
        std::vector<double> result;
        with_threads(threads, [&] { result.push_back(cycle_of(grid)(in, out)); });
        result.insert(result.end(), out.begin(), out.end());
        return result;
    };
    const std::vector<double> expected = result_on(1);
    CHECK((result_on(2) == expected));
    CHECK((result_on(5) == expected));
}

} // namespace
} // namespace polyvem::multigrid
