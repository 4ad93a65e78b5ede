#include "tests/stages/mesh/generators/mesh_checks.hpp"

#include <doctest/doctest.h>

#include <map>
#include <set>

namespace polyvem::test {
namespace {

/// Makes the parts one after the other. What each would fetch from the others is replayed from a run of the whole.
std::vector<Mesh> generate_parts(const NamedGenerator& generator, const VoronoiOptions& options, int count) {
    std::vector<std::vector<Vec3>> exchanges;
    generator.generate(options, {0, 1, [&](std::span<Vec3> all) { exchanges.emplace_back(all.begin(), all.end()); }});

    std::vector<Mesh> parts;
    for (int index = 0; index < count; ++index) {
        std::size_t calls = 0;
        Part part{index, count, {}};
        part.gather_seeds = [&](std::span<Vec3> seeds) {
            const std::vector<Vec3>& all = exchanges.at(calls++);
            const auto first = static_cast<std::ptrdiff_t>(part.first(all.size()));
            const auto last = static_cast<std::ptrdiff_t>(part.last(all.size()));
            std::copy(all.begin(), all.begin() + first, seeds.begin());
            std::copy(all.begin() + last, all.end(), seeds.begin() + last);
        };
        parts.push_back(generator.generate(options, part));
        CHECK(calls == exchanges.size());
    }
    return parts;
}

/// Goes through the cells of the parts beside those of the whole mesh.
class PartsChecker {
public:
    explicit PartsChecker(const Mesh& whole) : whole_(whole) {}

    void add(const Mesh& part) {
        std::map<SideId, int> across;
        for (std::size_t item = 0; item < part.part.shared_sides.size(); ++item) {
            across[part.part.shared_sides[item]] = part.part.part_across[item];
        }
        for (const ElementId element : part.element_to_sides.ids()) {
            CHECK(part.element_number[element] == next_cell_++);
            for (const SideId side : sides_of_element(part, element)) {
                const int marked = across.contains(side) ? across[side] : part.part.index;
                sides_[add_side(part, side, SideId(next_side_++))].emplace_back(part.part.index, marked);
            }
        }
        const std::set<PointId> used(part.side_to_points.values.begin(), part.side_to_points.values.end());
        const std::set<PointKey> keys(part.part.point_key.begin(), part.part.point_key.end());
        CHECK(used.size() == part.points.size());
        CHECK(keys.size() == part.points.size());
        facets_ += part.facet_to_points.size();
    }

    void finish() const {
        CHECK(next_cell_ == whole_.element_to_sides.size());
        CHECK(point_of_key_.size() == whole_.points.size());
        CHECK(facets_ == whole_.facet_to_points.size());
        for (const auto& [points, holders] : sides_) {
            CHECK(holders.front().second == holders.back().first);
            CHECK(holders.back().second == holders.front().first);
        }
    }

private:
    std::set<PointId> add_side(const Mesh& part, SideId side, SideId in_whole) {
        REQUIRE(corners_of_side(part, side) == corners_of_side(whole_, in_whole));
        const std::span<const PointId> points = whole_.side_to_points[in_whole];
        for (std::size_t i = 0; i < points.size(); ++i) {
            const PointKey& key = part.part.point_key[part.side_to_points[side][i]];
            REQUIRE(point_of_key_.emplace(key, points[i]).first->second == points[i]);
        }
        return {points.begin(), points.end()};
    }

    const Mesh& whole_;
    std::size_t next_cell_ = 0;
    std::size_t next_side_ = 0;
    std::size_t facets_ = 0;
    std::map<PointKey, PointId> point_of_key_;
    /// For each face: the parts that hold it, and the part that each believes to be across.
    std::map<std::set<PointId>, std::vector<std::pair<int, int>>> sides_;
};

TEST_CASE("the parts of a generated mesh are the whole mesh") {
    struct Case {
        int cells;
        int lloyd;
        int parts;
    };
    // The second converges to a lattice, so seeds are nudged; in the third some parts are empty.
    for (const Case& given : {Case{200, 2, 3}, Case{8, 200, 2}, Case{2, 1, 5}}) {
        for (const NamedGenerator& generator : all_generators()) {
            INFO(generator.name, " with ", given.cells, " cells");
            const VoronoiOptions options{{.cells = given.cells, .seed = 3, .perturb = 0.2, .box = {}}, given.lloyd};
            const Mesh whole = generator.generate(options, {});
            PartsChecker checker(whole);
            for (const Mesh& part : generate_parts(generator, options, given.parts)) {
                checker.add(part);
            }
            checker.finish();
            CHECK(whole.part.point_key.empty());
            CHECK(whole.element_number.empty());
        }
    }
}

TEST_CASE("the parts of a generated mesh are balanced and compact") {
    for (const NamedGenerator& generator : all_generators()) {
        const std::int64_t cells = generator.name == "tet" ? 6 * 1728 : 1728;
        const VoronoiOptions options{{.cells = cells, .seed = 1, .perturb = 0, .box = {}}, 0};
        for (const Mesh& part : generate_parts(generator, options, 3)) {
            INFO(generator.name);
            CHECK(part.element_to_sides.size() == cells / 3);
            // Cells dealt out at random would share two thirds of their sides.
            CHECK(part.part.shared_sides.size() < part.side_to_points.size() / 6);
        }
    }
}

} // namespace
} // namespace polyvem::test
