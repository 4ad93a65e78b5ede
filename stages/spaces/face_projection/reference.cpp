#include "framework/pipeline/stage.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/topology.hpp"

#include <Eigen/LU>

namespace polyvem {
namespace {

/// The elliptic projector of a polygon, from the paper's matrices. The monomials are 1, s / h and t / h, where (s, t)
/// are coordinates in the face's plane about its centroid.
class PolygonProjector {
public:
    PolygonProjector(const Topology& topology, const FaceGeometry& geometry, FaceId face) : area_(geometry.area[face]) {
        const std::span<const VertexId> vertices = topology.face_to_vertices[face];
        const auto m = static_cast<Eigen::Index>(vertices.size());
        const auto offset = [&](Eigen::Index i) {
            return topology.position[vertices[i % m]] - geometry.centroid[face];
        };
        coefficients_ = Eigen::MatrixXd::Zero(3, m);
        if (area_ == 0) {
            return;
        }

        Vec3 longest{};
        for (Eigen::Index i = 0; i < m; ++i) {
            for (Eigen::Index j = 0; j < i; ++j) {
                longest = norm(offset(i) - offset(j)) > norm(longest) ? offset(i) - offset(j) : longest;
            }
        }
        const double h = norm(longest);
        s_gradient_ = longest / (h * h);
        t_gradient_ = cross(geometry.normal[face], s_gradient_);

        // D: the monomials at the vertices. B: the mean over the vertices, then (grad m, grad phi), integrated by
        // parts.
        Eigen::MatrixXd d(m, 3);
        Eigen::MatrixXd b = Eigen::MatrixXd::Zero(3, m);
        b.row(0).setConstant(1.0 / static_cast<double>(m));
        for (Eigen::Index i = 0; i < m; ++i) {
            d.row(i) << 1, dot(s_gradient_, offset(i)), dot(t_gradient_, offset(i));
            const Vec3 edge_normal = cross(offset(i + 1) - offset(i), geometry.normal[face]);
            for (const Eigen::Index end : {i, (i + 1) % m}) {
                b(1, end) += dot(s_gradient_, edge_normal) / 2;
                b(2, end) += dot(t_gradient_, edge_normal) / 2;
            }
        }
        const Eigen::MatrixXd g = b * d;
        coefficients_ = g.partialPivLu().solve(b);
    }

    /// The other two monomials have mean zero.
    double integral(std::size_t i) const { return area_ * coefficients_(0, static_cast<Eigen::Index>(i)); }

    Vec3 gradient(std::size_t i) const {
        const auto column = static_cast<Eigen::Index>(i);
        return coefficients_(1, column) * s_gradient_ + coefficients_(2, column) * t_gradient_;
    }

private:
    double area_;
    Vec3 s_gradient_{};
    Vec3 t_gradient_{};
    Eigen::MatrixXd coefficients_;
};

struct ReferenceFaceProjection {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Topology& topology, const FaceGeometry& geometry, const Dofs& dofs, FaceProjector& faces,
                    BoundaryProjector& boundary) const {
        faces.integral = Ragged<FaceId, double>(topology.face_to_vertices.rows);
        for_each(topology.faces(), [&](FaceId face) {
            const PolygonProjector projector(topology, geometry, face);
            for (std::size_t i = 0; i < faces.integral[face].size(); ++i) {
                faces.integral[face][i] = projector.integral(i);
            }
        });

        boundary.integral = Ragged<BoundaryFaceId, double>(dofs.boundary_to_dofs.rows);
        boundary.gradient = RaggedVectors<BoundaryFaceId>(dofs.boundary_to_dofs.rows);
        for_each(boundary.integral.ids(), [&](BoundaryFaceId face) {
            const PolygonProjector projector(topology, geometry,
                                             spaces::side_at(topology, dofs.inner_sides, face).face);
            for (std::size_t i = 0; i < boundary.integral[face].size(); ++i) {
                boundary.integral[face][i] = projector.integral(i);
                boundary.gradient.set(face, i, projector.gradient(i));
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("face_projection", "reference", ReferenceFaceProjection, "The paper's matrices D, B and G on each face");

} // namespace polyvem
