#include "stages/domain/topology/repair/thin_cells.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/join/patches.hpp"
#include "stages/domain/topology/repair/insertions.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/domain/topology/repair/warped_faces.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {
namespace {

struct Sheet {
    Vec3 middle; ///< Of the corners.
    Vec3 normal;
    double warp;
    double size;
    bool can_be_fan;
};

class SheetGauge {
public:
    SheetGauge(const Mesh& mesh, PointId first_crossing) : mesh_(mesh), first_crossing_(first_crossing) {}

    Sheet measure(SideId side) {
        const Loop loop = mesh_.side_to_points[side];
        given_.clear();
        std::copy_if(loop.begin(), loop.end(), std::back_inserter(given_),
                     [&](PointId point) { return point < first_crossing_; });
        find_corners(mesh_, given_.size() < 3 ? loop : Loop(given_), corners_);
        const Vec3 middle = vertex_mean(positions_of(mesh_, corners_, scratch_));
        const std::span<const Vec3> polygon = positions_of(mesh_, loop, scratch_);
        const Vec3 area = area_vector(polygon);
        bool can_be_fan = true;
        for_each_edge(loop, [&](PointId from, PointId to) {
            const Vec3 triangle = cross(mesh_.points[from] - middle, mesh_.points[to] - middle);
            can_be_fan &= dot(triangle, area) > -0.7 * norm(triangle) * norm(area); // It may be steep, but not folded.
        });
        return {middle, norm(area) > 0 ? area / norm(area) : area, distance_from_flat(polygon),
                norm(BoundingBox::of(polygon).size()), can_be_fan};
    }

private:
    const Mesh& mesh_;
    PointId first_crossing_;
    std::vector<PointId> given_;
    std::vector<PointId> corners_;
    std::vector<Vec3> scratch_;
};

enum class Risk : std::uint8_t { none, unless_split_alike, whatever_the_diagonals };

/// A diagonal passes the middle at about the distance of the warp. Only sheets with much the same warp are split alike.
Risk risk_of_crossing(const Sheet& a, const Sheet& b) {
    const Vec3 way = b.middle - a.middle;
    const double apart = std::min(std::abs(dot(way, a.normal)), std::abs(dot(way, b.normal)));
    if (dot(a.normal, b.normal) >= 0 || norm(way) >= 0.3 * std::min(a.size, b.size) || apart >= 2 * (a.warp + b.warp)) {
        return Risk::none;
    }
    const bool are_unlike = apart > 2 * std::min(a.warp, b.warp) && apart < 1.2 * (a.warp + b.warp);
    return are_unlike ? Risk::whatever_the_diagonals : Risk::unless_split_alike;
}

Column<SideId, Risk> find_risks(const Mesh& mesh, const WarpedFaces& warped, PointId first_crossing) {
    Column<SideId, Risk> risks(mesh.side_to_points.size(), Risk::none);
    for_each_block(mesh.element_to_sides.ids(), [&](IdRange<ElementId> block) {
        SheetGauge gauge(mesh, first_crossing);
        std::vector<Sheet> sheets;
        for (const ElementId element : block) {
            const IdRange<SideId> sides = sides_of(mesh, element);
            const float* warps = warped.warp.data();
            if (*std::max_element(warps + sides.first(), warps + sides.last()) == 0) {
                continue;
            }
            sheets.clear();
            for (const SideId side : sides) {
                sheets.push_back(gauge.measure(side));
            }
            for (const SideId side : sides) {
                const Sheet& sheet = sheets[side.index() - sides.first()];
                for (std::size_t i = 0; i < sheets.size() && warped.warp[side] > 0 && sheet.can_be_fan; ++i) {
                    risks[side] = std::max(risks[side], risk_of_crossing(sheet, sheets[i]));
                }
            }
        }
    });
    return risks;
}

/// Of each pair of twins the first, rising.
Array<SideId> sides_to_fan(const Mesh& mesh, const Twins& twins, PointId first_crossing, bool is_irregular) {
    const std::size_t elements = mesh.element_to_sides.size();
    const bool has_only_hexahedra = twins.size() == 6 * elements && mesh.side_to_points.values.size() == 24 * elements;
    const WarpedFaces warped = is_irregular || has_only_hexahedra ? find_warped_faces(mesh, twins) : WarpedFaces();
    if (warped.count == 0) {
        return {};
    }
    const Column<SideId, Risk> risks = find_risks(mesh, warped, first_crossing);
    if (!is_irregular && std::find(risks.begin(), risks.end(), Risk::whatever_the_diagonals) == risks.end()) {
        return {};
    }
    const auto is_at_risk = [&](SideId side) { return side != SideId::none() && risks[side] != Risk::none; };
    return select(twins.ids(),
                  [&](SideId side) { return side < twins[side] && (is_at_risk(side) || is_at_risk(twins[side])); });
}

} // namespace

std::size_t fan_faces_of_thin_cells(Mesh& mesh, const Twins& twins, PointId first_crossing, bool is_irregular) {
    const Array<SideId> sides = sides_to_fan(mesh, twins, first_crossing, is_irregular);
    if (sides.empty()) {
        return 0;
    }
    Array<Vec3> middles(sides.size());
    Column<SideId, PointId> hubs(twins.size(), PointId::none());
    for_each_block(sides.size(), default_block, [&](std::size_t first, std::size_t last) {
        SheetGauge gauge(mesh, first_crossing);
        for (std::size_t i = first; i < last; ++i) {
            middles[i] = gauge.measure(sides[i]).middle;
            hubs[sides[i]] = PointId(mesh.points.size() + i);
        }
    });
    add_points(mesh, middles);
    const auto fan = [&](SideId side, LoopList& pieces, std::vector<PointId>& /*scratch*/) {
        const PointId hub = hubs[std::min(side, twins[side])];
        if (hub == PointId::none()) {
            pieces.add(mesh.side_to_points[side]);
            return;
        }
        for_each_edge(mesh.side_to_points[side], [&](PointId from, PointId to) {
            pieces.add(std::array{hub, from, to});
        });
    };
    replace_sides_and_facets(mesh, twins, cut_polygons<SideId>(twins.ids(), fan));
    return sides.size();
}

} // namespace polyvem::topology_stage
