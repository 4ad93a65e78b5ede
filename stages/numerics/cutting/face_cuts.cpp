#include "stages/numerics/cutting/face_cuts.hpp"

#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/polygon_splitter.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <numeric>

namespace polyvem::cutting {
namespace {

struct FacePlan {
    std::vector<VertexId> corners;
    Loops pieces; ///< Empty if it has to be split into triangles first.
};

struct FaceScratch {
    std::vector<Vec3> points;
    std::vector<Sign> signs;
    std::vector<Vec3> normals;
    std::vector<int> loop;
    Loops halves;
    PolygonSplitter splitter;
};

void plan_face(const DividedMesh& mesh, const LevelSet& level, FaceId face, FacePlan& plan, FaceScratch& scratch) {
    plan.corners.clear();
    plan.pieces.clear();
    scratch.points.clear();
    scratch.signs.clear();
    mesh.append_corners({face, false}, plan.corners);
    for (const VertexId vertex : plan.corners) {
        scratch.points.push_back(mesh.position(vertex));
        scratch.signs.push_back(level.sign(vertex));
    }
    scratch.loop.resize(plan.corners.size());
    std::iota(scratch.loop.begin(), scratch.loop.end(), 0);
    scratch.halves.clear();
    scratch.normals.clear();
    if (std::ranges::count(scratch.signs, 0) > 2) { // Only then is there a choice of chords.
        const double size = diameter_of(scratch.points);
        for (std::size_t i = 0; i < scratch.points.size(); ++i) {
            scratch.normals.push_back(scratch.signs[i] == 0 ? normal_at(level.formula, scratch.points[i], size)
                                                            : Vec3{});
        }
    }
    if (scratch.splitter.split(scratch.points, scratch.signs, scratch.loop, scratch.halves, scratch.normals)) {
        for (int half = 0; half < scratch.halves.size(); ++half) {
            scratch.splitter.split_off_surface(scratch.points, scratch.signs, scratch.halves[half], plan.pieces);
        }
    }
    // Caps keep clear of the faces as they are now, so a face that sliding has warped must not get its triangles later.
    const auto has_slid = [&](VertexId vertex) {
        return vertex.index() < mesh.topology().vertices().size() &&
               mesh.position(vertex) != mesh.topology().position[vertex];
    };
    if (std::ranges::any_of(plan.corners, has_slid)) {
        flatten(scratch.points, plan.pieces, scratch.halves);
    }
}

/// For a face on which the surface bends so that a straight chord would run along its outline, or outside it.
void split_by_triangles(DividedMesh& mesh, LevelSet& level, FaceId face) {
    FacePlan whole;
    FaceScratch scratch;
    plan_face(mesh, level, face, whole, scratch);
    add_triangles(scratch.points, scratch.loop, whole.pieces);
    const FaceId first = mesh.split_face({face, false}, whole.corners, whole.pieces, 0, whole.pieces.size());
    for (int triangle = 0; triangle < whole.pieces.size(); ++triangle) {
        for_each_edge(whole.pieces[triangle], [&](int from, int to) {
            if (scratch.signs[from] < 0 && scratch.signs[to] > 0) { // The next triangle has it the other way round.
                const double share = find_crossing(mesh, level, whole.corners[from], whole.corners[to]);
                mesh.split_edge(whole.corners[from], whole.corners[to], std::clamp(share, 1e-6, 1 - 1e-6));
                level.value.push_back(0);
            }
        });
    }
    FacePlan plan;
    for (const FaceId triangle : IdRange<FaceId>(first.index(), first.index() + whole.pieces.size())) {
        plan_face(mesh, level, triangle, plan, scratch);
        if (plan.pieces.size() > 1) {
            mesh.split_face({triangle, false}, plan.corners, plan.pieces, 0, plan.pieces.size());
        }
    }
}

} // namespace

void split_faces(DividedMesh& mesh, LevelSet& level, std::span<const FaceId> faces) {
    Batches<FacePlan, FaceScratch>().run(
        faces, [&](FaceId face, FacePlan& plan, FaceScratch& scratch) { plan_face(mesh, level, face, plan, scratch); },
        [&](FaceId face, const FacePlan& plan) {
            if (plan.pieces.size() > 1) {
                mesh.split_face({face, false}, plan.corners, plan.pieces, 0, plan.pieces.size());
            } else if (plan.pieces.size() == 0) {
                split_by_triangles(mesh, level, face);
            }
        });
}

} // namespace polyvem::cutting
