#include "stages/numerics/cutting/cell_cuts.hpp"

#include "stages/numerics/cutting/polygon_splitter.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem::cutting {
namespace {

bool is_strictly_convex(const Topology& topology, CellId cell) {
    const std::span<const FaceId> faces = topology.cell_to_faces[cell];
    for (std::size_t i = 0; i < faces.size(); ++i) {
        const std::span<const VertexId> loop = topology.face_to_vertices[faces[i]];
        std::vector<Vec3> polygon;
        for (const VertexId vertex : loop) {
            polygon.push_back(topology.position[vertex]);
        }
        const Vec3 normal = topology.outward[cell][i] * unit(area_vector(polygon));
        for (const VertexId vertex : topology.cell_to_vertices[cell]) {
            const Vec3 way = unit(topology.position[vertex] - polygon[0]);
            if (std::ranges::count(loop, vertex) == 0 && dot(way, normal) > -1e-9) {
                return false;
            }
        }
    }
    return true;
}

} // namespace

void CellPlanner::plan(const DividedMesh& mesh, const LevelSet& level, CellId cell, bool is_intricate, CellPlan& plan) {
    double lowest = 0;
    double highest = 0;
    mesh.for_each_face(cell, [&](FaceUse use) {
        mesh.for_each_corner(use.face, [&](VertexId vertex) {
            lowest = std::min(lowest, level.value[vertex]);
            highest = std::max(highest, level.value[vertex]);
        });
    });
    plan.has_failed = false;
    plan.side = sign_of(lowest + highest);
    if ((lowest < 0) != (highest > 0)) {
        return;
    }
    mesh.read(cell, plan.cell);
    if (lowest == 0) {
        plan.side = value_at(level.formula, vertex_mean(plan.cell.points)) < 0 ? -1 : 1;
        return;
    }
    signs_.clear();
    for (const VertexId vertex : plan.cell.vertices) {
        signs_.push_back(level.sign(vertex));
    }
    const auto normal_of = [&](const Vec3& point) {
        return normal_at(level.formula, point, diameter_of(plan.cell.points));
    };
    const auto split = [&](CellSplitter::SideBehind side_behind, CellSplitter::ShapeCaps shape_caps) {
        return splitter_.split(plan.cell.points, signs_, plan.cell.faces, side_behind, normal_of, shape_caps,
                               plan.division);
    };
    const auto shape_caps = [&](const HalfEdges& edges, Loops& caps) {
        return shaper_.shape(level.formula, signs_, plan.cell.faces, edges, plan.cell.points, plan.hubs, caps);
    };
    for (const double direction : {1, -1}) { // A narrow face on the surface may be tilted either way.
        const auto side_behind = [&](const Vec3& middle, const Vec3& area) {
            const Vec3 step = direction * 0.1 * std::sqrt(norm(area)) * unit(area);
            return sign_of(value_at(level.formula, middle - step) - value_at(level.formula, middle + step));
        };
        if (split(side_behind, shape_caps) && (!is_intricate || has_sound_pieces(plan))) {
            plan.side = 0;
            return;
        }
    }
    // A tip that barely reaches through the surface may have no sound shape, and is no loss.
    constexpr double negligible_tip = 0.1;
    plan.side = -lowest > highest ? -1 : 1;
    const bool is_thin = level.is_thin_at(mesh.topology().cell_to_vertices[cell]);
    plan.has_failed = is_thin || std::min(-lowest, highest) > negligible_tip * (highest - lowest);

    // Where sliding has warped the faces of a convex cell, their normals may mislead the shaper.
    const auto by_neighbours = [](const Vec3& /*middle*/, const Vec3& /*area*/) { return Sign{0}; };
    const auto plain_caps = [&](const HalfEdges& /*edges*/, Loops& caps) {
        flatten(plan.cell.points, caps, triangles_); // So they keep the triangles that are checked.
        return true;
    };
    if (!plan.has_failed || !is_strictly_convex(mesh.topology(), cell) || !split(by_neighbours, plain_caps)) {
        return;
    }
    if (has_sound_pieces(plan)) {
        plan.hubs.clear();
        plan.side = 0;
        plan.has_failed = false;
        return;
    }
    double lost = 0;
    for (const Division::Piece& piece : plan.division.pieces) {
        lost += piece.side != plan.side ? piece.volume : 0;
    }
    constexpr double negligible_volume = 0.05;
    plan.has_failed = is_thin || lost > negligible_volume * plan.division.volume();
}

bool CellPlanner::has_sound_pieces(const CellPlan& plan) {
    const Division& division = plan.division;
    for (int piece = 0; piece < std::ssize(division.pieces); ++piece) {
        triangles_.clear();
        for (int face = 0; face < plan.cell.faces.size(); ++face) {
            if (division.piece_of_face[face] == piece) {
                add_round_triangles(plan.cell.points, plan.cell.faces[face], triangles_);
            }
        }
        for (int cap = 0; cap < division.caps.size(); ++cap) {
            if (division.pieces_at_cap[cap][0] == piece) {
                add_round_triangles(plan.cell.points, division.caps[cap], triangles_);
            } else if (division.pieces_at_cap[cap][1] == piece) {
                reversed_.assign(division.caps[cap].rbegin(), division.caps[cap].rend());
                add_round_triangles(plan.cell.points, reversed_, triangles_);
            }
        }
        if (!tangles_.is_sound(plan.cell.points, triangles_)) {
            return false;
        }
    }
    return true;
}

} // namespace polyvem::cutting
