#include "stages/domain/convert/dual_points.hpp"

#include "framework/support/error.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::conversion {

DualPoints::DualPoints(const Source& source, const Tetrahedra& tetrahedra, const Sectors& sectors)
    : topology_(source.topology),
      tetrahedra_(tetrahedra),
      sectors_(sectors),
      first_vertex_(tetrahedra.size() + topology_.faces().size()),
      first_on_edge_(first_vertex_ + topology_.vertices().size()),
      centres_(tetrahedra.size()),
      needs_centre_(topology_.faces().size()) {
    if (size() >= PointId::none().index()) {
        throw InputError(Location{topology_.source},
                         fmt::format("{} tetrahedra are too many for 'convert: dual'", tetrahedra.size()));
    }
    for_each(centres_.ids(), [&](CellId cell) { centres_[cell] = blend_in(cell).place_in(topology_); });
    for_each(needs_centre_.ids(), [&](FaceId face) {
        needs_centre_[face] = topology_.neighbour[face] == CellId::none() || is_between_sectors(face) ||
                              is_missed_by_line_of_centres(face);
    });
}

bool DualPoints::is_between_sectors(FaceId face) const {
    return std::ranges::any_of(topology_.face_to_vertices[face], [&](VertexId vertex) {
        const auto sector_in = [&](CellId cell) { return sectors_.at(cell, tetrahedra_[cell].slot_of(vertex)); };
        return sectors_.touches_barrier(vertex) &&
               sector_in(topology_.owner[face]) != sector_in(topology_.neighbour[face]);
    });
}

bool DualPoints::is_missed_by_line_of_centres(FaceId face) const {
    constexpr double margin = 0.02;
    const Vec3& from = centres_[topology_.owner[face]];
    const Vec3 line = centres_[topology_.neighbour[face]] - from;
    const std::span<const VertexId> loop = topology_.face_to_vertices[face];
    const std::array corners{topology_.position[loop[0]] - from, topology_.position[loop[1]] - from,
                             topology_.position[loop[2]] - from};
    // In proportion to the barycentric coordinates of the crossing.
    const double a = dot(line, cross(corners[1], corners[2]));
    const double b = dot(line, cross(corners[2], corners[0]));
    const double c = dot(line, cross(corners[0], corners[1]));
    return std::min({a, b, c}) <= margin * (a + b + c);
}

PointId DualPoints::on_edge_of(const Fan& fan) const {
    const Fan::Wedge& first = *std::ranges::min_element(fan.wedges, {}, &Fan::Wedge::cell);
    const std::array slots{std::min(first.start_slot, first.end_slot), std::max(first.start_slot, first.end_slot)};
    const auto edge = std::ranges::find(edges_of_tetrahedron, slots) - edges_of_tetrahedron.begin();
    return PointId(first_on_edge_ + edges_of_tetrahedron.size() * first.cell.index() + edge);
}

Blend DualPoints::blend_of(PointId point) const {
    if (point.index() < tetrahedra_.size()) {
        return blend_in(CellId(point.value));
    }
    if (point.index() < first_vertex_) {
        const std::span<const VertexId> loop = topology_.face_to_vertices[FaceId(point.index() - tetrahedra_.size())];
        return {3, {loop[0], loop[1], loop[2]}, {1.0 / 3, 1.0 / 3, 1.0 / 3}};
    }
    if (point.index() < first_on_edge_) {
        return {1, {VertexId(point.index() - first_vertex_)}, {1}};
    }
    return blend_on_edge(point.index() - first_on_edge_);
}

Blend DualPoints::blend_on_edge(std::size_t edge) const {
    const CellId cell(edge / edges_of_tetrahedron.size());
    const auto [i, j] = edges_of_tetrahedron[edge % edges_of_tetrahedron.size()];
    const auto [low, high] = std::minmax(tetrahedra_[cell].corners[i], tetrahedra_[cell].corners[j]);
    Fan fan;
    fan.wedges.reserve(8);
    fan.walk(tetrahedra_, cell, low, high);
    const double along = straight_crossing(fan).value_or(0.5);
    return {2, {low, high}, {1 - along, along}};
}

bool DualPoints::breaks_before(const Fan& fan, std::size_t wedge) const {
    if (wedge == 0 && !fan.is_closed) {
        return true;
    }
    const Fan::Wedge& here = fan.wedges[wedge];
    const Fan::Wedge& before = fan.wedges[(wedge == 0 ? fan.wedges.size() : wedge) - 1];
    return needs_centre_[here.entry] &&
           (sectors_.at(here.cell, here.start_slot) != sectors_.at(before.cell, before.start_slot) ||
            sectors_.at(here.cell, here.end_slot) != sectors_.at(before.cell, before.end_slot));
}

std::optional<double> DualPoints::straight_crossing(const Fan& fan) const {
    std::array<FaceId, 2> breaks{FaceId::none(), fan.wedges.back().exit};
    std::size_t count = 0;
    for (std::size_t wedge = 0; wedge < fan.wedges.size(); ++wedge) {
        if (breaks_before(fan, wedge)) {
            breaks[std::min<std::size_t>(count++, 1)] = fan.wedges[wedge].entry;
        }
    }
    if (count != (fan.is_closed ? 2 : 1)) {
        return std::nullopt;
    }
    const Vec3 origin = topology_.position[fan.start];
    const Vec3 edge = topology_.position[fan.end] - origin;
    const Vec3 one = place_of(on(breaks[0])) - origin;
    const Vec3 other = place_of(on(breaks[1])) - origin;
    const Vec3 one_normal = cross(edge, one);
    const Vec3 other_normal = cross(other, edge);
    if (dot(one_normal, other_normal) <= 0 ||
        !is_only_rounding(dot(other, one_normal) / norm(one_normal), origin, other)) {
        return std::nullopt;
    }
    const Vec3 crossing = one + norm(one_normal) / (norm(one_normal) + norm(other_normal)) * (other - one);
    const double along = dot(crossing, edge) / squared_norm(edge);
    constexpr double margin = 0.1;
    return margin < along && along < 1 - margin ? std::optional(along) : std::nullopt;
}

} // namespace polyvem::conversion
