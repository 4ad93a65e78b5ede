#include "framework/pipeline/stage.hpp"
#include "stages/numerics/higher_order/dense_algebra.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "stages/numerics/polygon.hpp"
#include "stages/spaces/face_projection/higher_order.hpp"

namespace polyvem {
namespace {

/// D holds the unknowns of the monomials, and B the means of grad m . grad phi, integrated by parts.
class ReferenceFaceProjector {
public:
    ReferenceFaceProjector(const Unknowns& unknowns, const FaceBases& bases)
        : unknowns_(unknowns), bases_(bases), monomials_(2, bases.degree), rule_(lobatto_rule(bases.degree + 1)) {}

    MatrixView operator()(FaceId face) {
        using dense::Matrix;
        const LocalBasis basis(bases_, face);
        const Frame& frame = basis.frame();
        const auto n = static_cast<dense::Index>(unknowns_.count_on(face));
        std::vector<Vec3> outline;
        outline_in_frame(unknowns_.topology, face, frame, outline);

        Matrix d(n, monomials_.size());
        dense::fill_own_unknowns(basis, d);
        Matrix b = Matrix(-dense::laplacian(monomials_, frame).transpose()) * dense::known_moments(basis, n);
        for (std::size_t side = 0; side < outline.size(); ++side) {
            const Vec3 step = outline[(side + 1) % outline.size()] - outline[side];
            // The outward normal times the side's length, over the face's area.
            const Vec3 normal = (step.y * frame.gradient[0] - step.x * frame.gradient[1]) / area_vector(outline).z;
            for (std::size_t point = 0; point < rule_.size(); ++point) {
                const auto i = static_cast<dense::Index>(unknowns_.on_side(face, side, point));
                const Matrix values = dense::values_at(monomials_, outline[side] + rule_[point].barycentric[1] * step);
                const Matrix slopes = values * dense::derivative(monomials_, frame, normal);
                d.row(i) = values;
                b.col(i) += rule_[point].weight * slopes.transpose();
            }
        }
        return dense::store(dense::elliptic_projector(basis, b, d), result_.zeros(basis.size(), n));
    }

private:
    const Unknowns& unknowns_;
    const FaceBases& bases_;
    MonomialSet monomials_;
    SegmentRule rule_;
    MatrixScratch result_;
};

} // namespace

POLYVEM_STAGE("face_projection", "reference", HigherOrderFaceProjection<ReferenceFaceProjector>,
              "The matrices D, B and G on each face");

} // namespace polyvem
