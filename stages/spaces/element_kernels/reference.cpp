#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/topology.hpp"

#include <Eigen/LU>

namespace polyvem {
namespace {

Eigen::Vector3d to_eigen(const Vec3& vector) {
    return {vector.x, vector.y, vector.z};
}

/// The elliptic projector from the paper's matrices, for the monomials 1 and (x - centroid) / h.
struct ReferenceElementKernels {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Topology& topology, const FaceGeometry& faces, const CellGeometry& cells,
                    const FaceProjector& face_projector, const CellCoefficients& coefficients, CellProjector& projector,
                    CellConsistency& consistency) const {
        projector.gradient = RaggedVectors<CellId>(topology.cell_to_vertices.rows);
        projector.vertex_mean = VectorColumn<CellId>(topology.cells().size());
        consistency.diagonal = Ragged<CellId, double>(topology.cell_to_vertices.rows);

        for_each(topology.cells(), [&](CellId cell) {
            const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
            const auto n = static_cast<Eigen::Index>(vertices.size());
            const double h = cells.diameter[cell];

            // D: the monomials at the vertices.
            Eigen::MatrixXd d(n, 4);
            for (Eigen::Index i = 0; i < n; ++i) {
                d.row(i) << 1, to_eigen(topology.position[vertices[i]] - cells.centroid[cell]).transpose() / h;
            }

            // B: the mean over the vertices, then (grad m, grad phi), integrated by parts.
            Eigen::MatrixXd b = Eigen::MatrixXd::Zero(4, n);
            b.row(0).setConstant(1.0 / static_cast<double>(n));
            for (std::size_t side = 0; side < topology.cell_to_faces[cell].size(); ++side) {
                const FaceId face = topology.cell_to_faces[cell][side];
                Eigen::RowVectorXd integrals = Eigen::RowVectorXd::Zero(n);
                for (std::size_t corner = 0; corner < topology.face_to_vertices[face].size(); ++corner) {
                    const auto slot =
                        std::find(vertices.begin(), vertices.end(), topology.face_to_vertices[face][corner]);
                    integrals(slot - vertices.begin()) += face_projector.integral[face][corner];
                }
                b.bottomRows(3) += to_eigen(topology.outward[cell][side] / h * faces.normal[face]) * integrals;
            }

            const Eigen::MatrixXd g = b * d;
            const Eigen::MatrixXd gradients = g.partialPivLu().solve(b).bottomRows(3) / h;

            const SymmetricTensor k = coefficients.diffusion_tensor(cell);
            const Eigen::MatrixXd diffusion{{k.xx, k.xy, k.xz}, {k.xy, k.yy, k.yz}, {k.xz, k.yz, k.zz}};
            const Eigen::MatrixXd matrix = cells.volume[cell] * gradients.transpose() * diffusion * gradients;

            const Eigen::VectorXd mean = h * d.colwise().mean();
            projector.vertex_mean.set(cell, cells.centroid[cell] + Vec3{mean(1), mean(2), mean(3)});
            for (Eigen::Index i = 0; i < n; ++i) {
                projector.gradient.set(cell, i, {gradients(0, i), gradients(1, i), gradients(2, i)});
                consistency.diagonal[cell][i] = matrix(i, i);
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("element_kernels", "reference", ReferenceElementKernels, "The paper's matrices D, B and G on each cell");

} // namespace polyvem
