#include "stages/domain/topology/walls/pinches.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/repair/half_edges.hpp"
#include "stages/domain/topology/walls/sectors.hpp"

#include <algorithm>
#include <unordered_set>

namespace polyvem::topology_stage {
namespace {

/// Whether one walk from side to side round the point meets all the sides there, and never has a choice.
bool has_one_ring(const Mesh& mesh, const HalfEdges& edges, PointId point) {
    const std::span<const HalfEdges::HalfEdge> row = edges.from(point);
    SideId side = row.front().side;
    for (std::size_t steps = 1; steps <= row.size(); ++steps) {
        const Loop loop = mesh.side_to_points[side];
        const auto at = std::ranges::find(loop, point);
        const auto next = edges.between(point, at == loop.begin() ? loop.back() : *(at - 1));
        if (next.size() != 1) {
            return false;
        }
        side = next.front().side;
        if (side == row.front().side) {
            return steps == row.size();
        }
    }
    return false;
}

/// The user's numbers of an element and of one of its points.
using NumberedCorner = std::pair<std::int64_t, std::int64_t>;

/// Sorted.
std::vector<NumberedCorner> corners_with_numbers(const Mesh& mesh, const std::unordered_set<std::int64_t>& numbers) {
    PointFlags is_wanted(mesh.points.size());
    for_each(is_wanted.ids(), [&](PointId point) { is_wanted[point] = numbers.contains(user_number(mesh, point)); });
    std::vector<NumberedCorner> corners;
    for (const ElementId element : mesh.element_to_sides.ids()) {
        for (const PointId point : corners_of(mesh, element)) {
            if (is_wanted[point]) {
                corners.emplace_back(user_number(mesh, element), user_number(mesh, point));
            }
        }
    }
    std::ranges::sort(corners);
    return corners;
}

} // namespace

PointFlags find_pinches(const Mesh& mesh, const Twins& twins) {
    const HalfEdges edges(mesh, unmatched_sides(twins));
    PointFlags suspects(mesh.points.size());
    for_each(suspects.ids(),
             [&](PointId point) { suspects[point] = !edges.from(point).empty() && !has_one_ring(mesh, edges, point); });
    if (count_flags(suspects) == 0) {
        return suspects;
    }
    // Two cavities that touch at a point have two rings there, but the cells are one sector.
    std::vector<PointId> pinches = find_sectors(mesh, twins, suspects).originals;
    for (const auto& [low, high] : find_pinched_edges(mesh, twins, suspects)) {
        pinches.insert(pinches.end(), {low, high});
    }
    return points_among(mesh, pinches);
}

Array<PointId> pinches_of_the_file(const Mesh& mesh, const PointFlags& pinches, const Mesh& given) {
    std::unordered_set<std::int64_t> numbers;
    for (const PointId point : select(pinches.ids(), [&](PointId id) { return pinches[id]; })) {
        numbers.insert(user_number(mesh, point));
    }
    if (numbers.empty()) {
        return {};
    }
    const std::vector<NumberedCorner> before = corners_with_numbers(given, numbers);
    for (const NumberedCorner& corner : corners_with_numbers(mesh, numbers)) {
        if (!std::ranges::binary_search(before, corner)) {
            numbers.erase(corner.second);
        }
    }
    return select(pinches.ids(), [&](PointId id) { return pinches[id] && numbers.contains(user_number(mesh, id)); });
}

} // namespace polyvem::topology_stage
