#include "framework/pipeline/stage.hpp"
#include "stages/numerics/higher_order/elliptic_projector.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "stages/numerics/polygon.hpp"
#include "stages/spaces/face_projection/higher_order.hpp"

namespace polyvem {
namespace {

class TunedFaceProjector {
public:
    TunedFaceProjector(const Unknowns& unknowns, const FaceBases& bases)
        : unknowns_(unknowns),
          bases_(bases),
          rule_(lobatto_rule(bases.degree + 1)),
          projector_(2, bases.degree),
          values_(polynomial_count(2, bases.degree - 1)) {}

    MatrixView operator()(FaceId face) {
        const LocalBasis basis(bases_, face);
        outline_in_frame(unknowns_.topology, face, basis.frame(), outline_);
        add_sides(face, projector_.begin(basis, unknowns_.count_on(face)));
        const MatrixRef elliptic = result_.zeros(basis.size(), unknowns_.count_on(face));
        if (!projector_.project(basis, elliptic)) {
            refuse_degree("face", basis.frame().origin, bases_.degree, bases_.orthonormal);
        }
        return elliptic;
    }

private:
    /// The unknowns of a side are the points of a rule that is exact for these integrals.
    void add_sides(FaceId face, MatrixRef derivatives) {
        const double area = area_vector(outline_).z;
        for (std::size_t side = 0; side < outline_.size(); ++side) {
            const Vec3 from = outline_[side];
            const Vec3 step = outline_[side + 1 == outline_.size() ? 0 : side + 1] - from;
            for (std::size_t point = 0; point < rule_.size(); ++point) {
                const auto& [share, weight] = rule_[point];
                projector_.monomials().evaluate(from + share[1] * step, values_, weight / area);
                const std::size_t column = unknowns_.on_side(face, side, point);
                for (std::size_t j = 0; j < values_.size(); ++j) {
                    derivatives(j, column) += step.y * values_[j];
                    derivatives(values_.size() + j, column) -= step.x * values_[j];
                }
            }
        }
    }

    const Unknowns& unknowns_;
    const FaceBases& bases_;
    SegmentRule rule_;
    EllipticProjector projector_;
    std::vector<double> values_;
    std::vector<Vec3> outline_;
    MatrixScratch result_;
};

} // namespace

POLYVEM_STAGE("face_projection", "tuned", HigherOrderFaceProjection<TunedFaceProjector>,
              "Moments of the derivatives, then Cholesky with SIMD");

} // namespace polyvem
