#include "framework/pipeline/stage.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/topology.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/spaces/face_projection/tuned_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

// With c the centroid, a the mean of the m vertices and n the normal, basis function i has the integral
//     w_i = |f| / m + (x_{i+1} - x_{i-1}) . (n x (c - a)) / 2.
// All corners of a block of faces are laid end to end, so that the sums run over full vectors whatever m is.
void integrate_faces(const Topology& topology, const FaceGeometry& geometry, IdRange<FaceId> faces,
                     FaceProjector& projector) {
    const Rows<FaceId>& rows = topology.face_to_vertices.rows;
    const Offset begin = rows.first(FaceId(faces.first()));
    const std::size_t corners = rows.first(FaceId(faces.last())) - begin;
    const std::size_t padded = corners + 2 * faces.size() + lanes;
    Array<double> scratch(3 * padded);
    double* x = scratch.data();
    double* y = x + padded;
    double* z = y + padded;

    // Each face's vertices, with the last before them and the first after them.
    std::size_t next = 0;
    const auto append = [&](VertexId vertex) {
        x[next] = topology.position.x[vertex];
        y[next] = topology.position.y[vertex];
        z[next++] = topology.position.z[vertex];
    };
    for (const FaceId face : faces) {
        const std::span<const VertexId> vertices = topology.face_to_vertices[face];
        if (vertices.size() > 3) {
            append(vertices.back());
            std::for_each(vertices.begin(), vertices.end(), append);
            append(vertices.front());
        }
    }
    for (double* axis : {x, y, z}) {
        std::fill_n(axis + next, lanes, 0.0);
    }

    next = 0;
    for (const FaceId face : faces) {
        const std::span<double> integrals = projector.integral[face];
        const std::size_t m = integrals.size();
        if (m == 3) {
            integrals[0] = integrals[1] = integrals[2] = geometry.area[face] / 3;
            continue;
        }
        const double share = 1.0 / static_cast<double>(m);
        const Pack3 centroid = splat(geometry.centroid[face]);
        Pack3 spread = splat(Vec3{});
        for (std::size_t i = 0; i < m; i += lanes) {
            spread = mul_add(first(m - i, splat(1)), minus(centroid, load(x, y, z, next + i + 1)), spread);
        }
        const Pack3 tilt = splat(share / 2 * cross(geometry.normal[face], sum_of(spread)));
        for (std::size_t i = 0; i < m; i += lanes) {
            const Pack3 chord = minus(load(x, y, z, next + i + 2), load(x, y, z, next + i));
            store_first(m - i, dot_add(chord, tilt, splat(share * geometry.area[face])), &integrals[i]);
        }
        next += m + 2;
    }
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {
namespace {

HWY_EXPORT(integrate_faces);

struct TunedFaceProjection {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Topology& topology, const FaceGeometry& geometry, const Dofs& dofs, FaceProjector& faces,
                    BoundaryProjector& boundary) const {
        constexpr std::size_t faces_in_cache = 128;
        faces.integral = Ragged<FaceId, double>(topology.face_to_vertices.rows);
        const auto integrate = [&](IdRange<FaceId> block) {
            HWY_DYNAMIC_DISPATCH(integrate_faces)(topology, geometry, block, faces);
        };
        for_each_block(topology.faces(), integrate, faces_in_cache);

        boundary.integral = Ragged<BoundaryFaceId, double>(dofs.boundary_to_dofs.rows);
        boundary.gradient = RaggedVectors<BoundaryFaceId>(dofs.boundary_to_dofs.rows);
        for_each(boundary.integral.ids(), [&](BoundaryFaceId id) {
            const FaceId face = spaces::side_at(topology, dofs.inner_sides, id).face;
            const std::span<const VertexId> vertices = topology.face_to_vertices[face];
            const std::size_t m = vertices.size();
            const double scale = geometry.area[face] > 0 ? 0.5 / geometry.area[face] : 0;
            for (std::size_t i = 0; i < m; ++i) {
                const Vec3 chord = topology.position[vertices[i + 1 < m ? i + 1 : 0]] -
                                   topology.position[vertices[i > 0 ? i - 1 : m - 1]];
                boundary.integral[id][i] = faces.integral[face][i];
                boundary.gradient.set(id, i, scale * cross(chord, geometry.normal[face]));
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("face_projection", "tuned", TunedFaceProjection, "Closed forms, with SIMD");

} // namespace polyvem
#endif
