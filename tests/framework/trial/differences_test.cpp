#include "framework/trial/differences.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

POLYVEM_ENTITY(Bead, "bead");

struct Necklace {
    Column<BeadId, double> mass;
    VectorColumn<BeadId> position;
    Ragged<BeadId, int> marks;
    double length = 8;

    POLYVEM_COMPONENT("necklace", mass, position, marks, length)
};

/// Enough beads for several blocks of work.
Necklace plain_necklace(std::size_t beads = 20'000) {
    Necklace necklace{Column<BeadId, double>(beads, 4.0), VectorColumn<BeadId>(beads), {}};
    for (const BeadId bead : necklace.mass.ids()) {
        necklace.position.set(bead, {1, 2, -10});
    }
    const Rows<BeadId> rows(necklace.mass.ids(), [](BeadId bead) { return bead.value % 3; });
    necklace.marks = {rows, Array<int>(rows.total(), 1'000'000'000)};
    return necklace;
}

std::vector<FieldDifference> differences_from_plain(Necklace changed) {
    World baseline;
    World other;
    baseline.put(plain_necklace());
    other.put(std::move(changed));
    return compare_components(baseline, other, {});
}

TEST_CASE("equal components do not differ") {
    const std::vector<FieldDifference> differences = differences_from_plain(plain_necklace());
    CHECK(differences.size() == 4);
    for (const FieldDifference& difference : differences) {
        CHECK_FALSE(difference.exceeds(0));
    }
}

TEST_CASE("the largest difference of each field is found, with its place") {
    Necklace changed = plain_necklace();
    changed.mass[BeadId(3)] = 4.25;
    changed.mass[BeadId(19'000)] = 3;
    changed.position.y[BeadId(7)] = 2.5;
    changed.marks[BeadId(5)][1] += 1;
    changed.length = 10;
    const std::vector<FieldDifference> differences = differences_from_plain(std::move(changed));
    CHECK(differences[0].field == "necklace.mass");
    CHECK(differences[0].absolute == 1);
    CHECK(differences[0].relative == 0.25);
    CHECK(differences[0].place == "bead 19000");
    CHECK(differences[1].relative == 0.05);
    CHECK(differences[1].place == "bead 7, y");
    CHECK(differences[2].place == "bead 5, entry 1");
    CHECK(differences[2].exceeds(1e-3)); // A whole number, however large.
    CHECK(differences[3].relative == 0.25);
    CHECK_FALSE(differences[3].exceeds(0.25));
}

TEST_CASE("what cannot be compared never counts as equal") {
    Necklace broken = plain_necklace();
    broken.mass[BeadId(11)] = NAN;
    const FieldDifference not_a_number = differences_from_plain(std::move(broken))[0];
    CHECK(not_a_number.exceeds(1e300));
    CHECK(not_a_number.place == "bead 11");

    const std::vector<FieldDifference> shorter = differences_from_plain(plain_necklace(5));
    CHECK(shorter[0].exceeds(1e300));
    CHECK(shorter[0].place == "5 entries against 20000");
    CHECK(shorter[2].place == "5 rows against 20000");

    World baseline;
    baseline.put(plain_necklace(1));
    CHECK(compare_components(baseline, {}, {}).at(0).place == "not written");
}

} // namespace
} // namespace polyvem::test
