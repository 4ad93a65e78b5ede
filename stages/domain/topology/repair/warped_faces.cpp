#include "stages/domain/topology/repair/warped_faces.hpp"

#include "stages/domain/topology/repair/face_splitter.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {
namespace {

float warp_of(std::span<const Vec3> polygon) {
    constexpr double flatness = 1e-8;
    const double distance = distance_from_flat(polygon);
    const double beyond_rounding = distance - rounding_at(polygon[0]);
    // One chord settles nearly every flat face, at a fraction of the cost of the diameter.
    if (beyond_rounding <= 0 || beyond_rounding <= flatness * norm(polygon[polygon.size() / 2] - polygon[0])) {
        return 0;
    }
    const double diameter = diameter_of(polygon);
    return beyond_rounding <= flatness * diameter ? 0 : static_cast<float>(distance / diameter);
}

/// Room for the pieces, with the flat sides already in place.
Pieces<SideId> lay_out_triangles(const Mesh& mesh, const WarpedFaces& warped) {
    const Ragged<SideId, PointId>& sides = mesh.side_to_points;
    const auto piece_count = [&](SideId side) { return warped.warp[side] > 0 ? sides.rows.size_of(side) - 2 : 1; };
    const Rows<SideId> old_to_new(sides.ids(), piece_count);
    Array<Offset> offsets(old_to_new.total() + 1);
    for_each(sides.ids(), [&](SideId side) {
        std::fill_n(&offsets[old_to_new.first(side)], old_to_new.size_of(side),
                    warped.warp[side] > 0 ? 3 : sides.rows.size_of(side));
    });
    offsets[old_to_new.total()] = 0;
    exclusive_scan(offsets);

    Pieces<SideId> pieces{old_to_new, Ragged<SideId, PointId>(Rows<SideId>(std::move(offsets)))};
    for_each(sides.ids(), [&](SideId side) {
        if (warped.warp[side] == 0) {
            std::copy(sides[side].begin(), sides[side].end(), pieces.points[SideId(old_to_new.first(side))].begin());
        }
    });
    return pieces;
}

/// Piece k of a side is the twin of piece k of the side's twin.
Twins twins_of_pieces(const Twins& twins, const Rows<SideId>& old_to_new) {
    Twins result(old_to_new.total());
    for_each(twins.ids(), [&](SideId side) {
        for (std::size_t k = 0; k < old_to_new.size_of(side); ++k) {
            result[SideId(old_to_new.first(side) + k)] =
                twins[side] == SideId::none() ? SideId::none() : SideId(old_to_new.first(twins[side]) + k);
        }
    });
    return result;
}

} // namespace

WarpedFaces find_warped_faces(const Mesh& mesh, const Twins& twins) {
    const Ragged<SideId, PointId>& sides = mesh.side_to_points;
    WarpedFaces warped;
    if (sides.values.size() == 3 * sides.size()) {
        return warped;
    }
    warped.warp = Column<SideId, float>(sides.size(), 0);
    warped.count =
        reduce_blocks(sides.size(), 8 * default_block, std::size_t{0}, [&](std::size_t first, std::size_t last) {
            std::vector<Vec3> scratch;
            std::size_t count = 0;
            for (const SideId side : IdRange<SideId>(first, last)) {
                if (twins[side] < side || sides.rows.size_of(side) == 3) {
                    continue;
                }
                const float warp = warp_of(positions_of(mesh, sides[side], scratch));
                if (warp > 0) {
                    warped.warp[side] = warp;
                    warped.warp[twins[side] == SideId::none() ? side : twins[side]] = warp;
                    ++count;
                }
            }
            return count;
        });
    return warped;
}

Column<CellId, float> largest_warp_by_cell(const Mesh& mesh, const WarpedFaces& warped) {
    Column<CellId, float> largest(mesh.element_to_sides.size());
    for_each(largest.ids(), [&](CellId cell) {
        const IdRange<SideId> sides = sides_of(mesh, ElementId(cell.value));
        largest[cell] = *std::max_element(warped.warp.data() + sides.first(), warped.warp.data() + sides.last());
    });
    return largest;
}

MatchedMesh split_warped_faces(const Mesh& mesh, const Twins& twins, const WarpedFaces& warped) {
    Pieces<SideId> pieces = lay_out_triangles(mesh, warped);
    const auto write = [&](SideId side, std::size_t k, const std::array<PointId, 3>& triangle) {
        std::copy(triangle.begin(), triangle.end(), pieces.points[SideId(pieces.old_to_new.first(side) + k)].begin());
    };
    const CellsOfSides cells(mesh);
    for_each_block(twins.ids(), [&](IdRange<SideId> sides) {
        FaceSplitter splitter(mesh, twins, cells);
        for (const SideId side : sides) {
            if (twins[side] < side || warped.warp[side] == 0) {
                continue;
            }
            const Loop loop = mesh.side_to_points[side];
            std::size_t k = 0;
            for (const auto& [a, b, c] : splitter.split(side)) {
                write(side, k, {loop[a], loop[b], loop[c]});
                if (twins[side] != SideId::none()) {
                    write(twins[side], k, {loop[c], loop[b], loop[a]});
                }
                ++k;
            }
        }
    });
    MatchedMesh flat{copy_of(mesh), twins_of_pieces(twins, pieces.old_to_new)};
    replace_sides_and_facets(flat.mesh, twins, std::move(pieces));
    return flat;
}

} // namespace polyvem::topology_stage
