#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/topology.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/spaces/element_kernels/tuned_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// g_i = (1 / |K|) times the sum over faces of w_fi n. Each slot's sum is one short vector: x, y, z and a spare.
void project_cells(const Topology& topology, const FaceGeometry& faces, const CellGeometry& geometry,
                   const FaceProjector& face_projector, IdRange<CellId> cells, CellProjector& projector) {
    const hn::CappedTag<double, 4> quad;
    std::vector<double> sums;
    for (const CellId cell : cells) {
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        sums.resize(std::max(sums.size(), 4 * vertices.size()));

        const Slot* slot = topology.corner_to_slot[cell].data();
        const std::int8_t* outward = topology.outward[cell].data();
        for (const FaceId face : topology.cell_to_faces[cell]) {
            const Vec3 n = *outward++ * faces.normal[face];
            const std::array<double, 4> normal = {n.x, n.y, n.z, 0};
            for (const double integral : face_projector.integral[face]) {
                double* sum = &sums[4 * *slot++];
                for (std::size_t i = 0; i < 4; i += hn::Lanes(quad)) {
                    const auto term = hn::LoadU(quad, &normal[i]);
                    hn::StoreU(hn::MulAdd(hn::Set(quad, integral), term, hn::LoadU(quad, sum + i)), quad, sum + i);
                }
            }
        }

        const double scale = 1 / geometry.volume[cell];
        const Vec3 centroid = geometry.centroid[cell];
        Vec3 spread{};
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            double* sum = &sums[4 * i];
            projector.gradient.set(cell, i, scale * Vec3{sum[0], sum[1], sum[2]});
            std::fill_n(sum, 4, 0.0);
            spread += topology.position[vertices[i]] - centroid;
        }
        projector.vertex_mean.set(cell, centroid + spread / static_cast<double>(vertices.size()));
    }
}

/// |K| g_i' diffusion g_i
void find_diagonals(const CellGeometry& geometry, const CellCoefficients& coefficients, const CellProjector& projector,
                    IdRange<CellId> cells, CellConsistency& consistency) {
    const RaggedVectors<CellId>& gradient = projector.gradient;
    for (const CellId cell : cells) {
        const SymmetricTensor k = geometry.volume[cell] * coefficients.diffusion_tensor(cell);
        const Offset last = gradient.rows.last(cell);
        for (Offset i = gradient.rows.first(cell); i < last; i += lanes) {
            const Pack3 g = load(gradient.x.data(), gradient.y.data(), gradient.z.data(), i);
            const Pack3 flux{dot_add(splat({k.xx, k.xy, k.xz}), g, splat(0)),
                             dot_add(splat({k.xy, k.yy, k.yz}), g, splat(0)),
                             dot_add(splat({k.xz, k.yz, k.zz}), g, splat(0))};
            store_first(last - i, dot_add(g, flux, splat(0)), &consistency.diagonal.values[i]);
        }
    }
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {
namespace {

HWY_EXPORT(project_cells);
HWY_EXPORT(find_diagonals);

struct TunedElementKernels {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Topology& topology, const FaceGeometry& faces, const CellGeometry& cells,
                    const FaceProjector& face_projector, const CellCoefficients& coefficients, CellProjector& projector,
                    CellConsistency& consistency) const {
        projector.gradient = RaggedVectors<CellId>(topology.cell_to_vertices.rows);
        projector.vertex_mean = VectorColumn<CellId>(topology.cells().size());
        consistency.diagonal = Ragged<CellId, double>(topology.cell_to_vertices.rows);
        for_each_block(topology.cells(), [&](IdRange<CellId> block) {
            HWY_DYNAMIC_DISPATCH(project_cells)(topology, faces, cells, face_projector, block, projector);
            HWY_DYNAMIC_DISPATCH(find_diagonals)(cells, coefficients, projector, block, consistency);
        });
    }
};

} // namespace

POLYVEM_STAGE("element_kernels", "tuned", TunedElementKernels, "Closed forms, with SIMD");

} // namespace polyvem
#endif
