#include "stages/numerics/solvers/factors.hpp"

#include "tests/support/grid_systems.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace polyvem {
namespace {

using solvers::Kind;
using test::GridSystem;

std::string refusal_to_factorize(const GridSystem& system, Kind kind, solvers::Factors::Spread spread = {}) {
    try {
        const solvers::Factors factors(system.matrix, system.fixed, system.sharing, kind, spread);
    } catch (const RunError& refusal) {
        return refusal.what();
    }
    return "";
}

} // namespace

TEST_CASE("factors solve each kind of matrix, in any units, and count its negative eigenvalues") {
    for (const int side : {3, 9, 16}) {
        for (const double units : {1.0, 1e12}) {
            CAPTURE(side);
            CAPTURE(units);
            const GridSystem definite({.side = side, .units = units});
            const GridSystem shifted({.side = side, .shift = side == 3 ? 7 : 2.1, .units = units});
            const GridSystem drifting({.side = side, .drift = 3, .units = units});
            REQUIRE(shifted.negative_eigenvalues() > 0);
            for (const Kind kind : {Kind::definite, Kind::symmetric, Kind::general}) {
                CHECK(definite.check(kind).error < 1e-12);
                CHECK(definite.check(kind).negative_pivots == 0);
                CHECK(shifted.check(kind).error < 1e-8);
                CHECK(shifted.check(kind).negative_pivots ==
                      (kind == Kind::general ? 0 : shifted.negative_eigenvalues()));
            }
            CHECK(drifting.check(Kind::general).error < 1e-12);
        }
    }
}

TEST_CASE("factors pivot past a diagonal of zeros, for which they need more room than planned") {
    const GridSystem hollow({.side = 18, .shift = 6});
    for (const Kind kind : {Kind::definite, Kind::symmetric, Kind::general}) {
        CHECK(hollow.check(kind).error < 1e-8);
    }
    CHECK(hollow.check(Kind::symmetric).negative_pivots == 16 * 16 * 16 / 2);

    // Here cos(3 pi / 15) + cos(9 pi / 15) + cos(10 pi / 15) = 0 is an eigenvalue.
    const GridSystem resonant({.side = 16, .shift = 6});
    for (const Kind kind : {Kind::definite, Kind::symmetric, Kind::general}) {
        CHECK(refusal_to_factorize(resonant, kind).find("singular") != std::string::npos);
    }
}

TEST_CASE("factors that all ranks help with solve, count and refuse alike") {
    constexpr auto always = solvers::Factors::Spread::always;
    for (const int side : {3, 16}) {
        const GridSystem definite({.side = side});
        const GridSystem shifted({.side = side, .shift = side == 3 ? 7 : 2.1});
        const GridSystem floating({.side = side, .is_held = false});
        for (const Kind kind : {Kind::definite, Kind::symmetric, Kind::general}) {
            CHECK(definite.check(kind, always).error < 1e-12);
            const GridSystem::Outcome outcome = shifted.check(kind, always);
            CHECK(outcome.error < 1e-8);
            CHECK(outcome.negative_pivots == (kind == Kind::general ? 0 : shifted.negative_eigenvalues()));
            CHECK(refusal_to_factorize(floating, kind, always).find("singular") != std::string::npos);
        }
    }
}

TEST_CASE("factors of one block and of many have the same bits each time, on any number of threads") {
    for (const double across : {0, 1}) {
        const GridSystem grid({.side = 20, .across = across});
        DofVector first;
        for (const int threads : {1, 3}) {
            with_threads(threads, [&] {
                GridSystem::Outcome outcome = grid.check(Kind::definite);
                CHECK(outcome.error < 1e-12);
                CHECK((first.empty() || std::ranges::equal(first, outcome.solution)));
                first = std::move(outcome.solution);
            });
        }
    }
}

TEST_CASE("factors refuse a singular matrix, but not one that is held by 1e-12 of its entries") {
    for (const int side : {2, 5, 14}) {
        for (const double units : {1.0, 1e12}) {
            for (const Kind kind : {Kind::definite, Kind::symmetric, Kind::general}) {
                CAPTURE(side);
                CAPTURE(units);
                CAPTURE(kind);
                const double drift = kind == Kind::general ? 0.3 : 0;
                const GridSystem floating({.side = side, .drift = drift, .units = units, .is_held = false});
                CHECK(refusal_to_factorize(floating, kind).find("singular") != std::string::npos);
                const GridSystem barely({.side = side, .shift = -1e-12, .units = units, .is_held = false});
                CHECK(barely.check(kind).error < 1e-2);
            }
        }
    }
}

TEST_CASE("a jump in the entries neither spoils factors nor hides that they are singular") {
    for (const int side : {4, 5, 6, 7}) {
        for (const double contrast : {1e-15 / 3, 1e-12 / 7, 1e12 / 3, 1e15 / 7}) {
            for (const Kind kind : {Kind::definite, Kind::symmetric, Kind::general}) {
                CAPTURE(side);
                CAPTURE(contrast);
                CAPTURE(kind);
                CHECK(GridSystem({.side = side, .contrast = contrast}).check(kind).error < 1e-12);
                const GridSystem floating({.side = side, .contrast = contrast, .is_held = false});
                CHECK(refusal_to_factorize(floating, kind).find("singular") != std::string::npos);
            }
        }
    }
}

TEST_CASE("factors of no free unknowns give zero, and an entry that is not finite is refused") {
    CHECK(GridSystem({.side = 2}).check(Kind::general).error == 0);
    CHECK(refusal_to_factorize(GridSystem({.side = 4, .shift = NAN}), Kind::definite).find("finite") !=
          std::string::npos);
}

} // namespace polyvem
