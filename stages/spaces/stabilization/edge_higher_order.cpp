#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "stages/numerics/polygon.hpp"
#include "stages/spaces/stabilization/edge_forms.hpp"

namespace polyvem {
namespace {

using PlaneMatrix = std::array<std::array<double, 2>, 2>;

/// The counterpart of `edge_weight` for the derivatives along two steps in a face. With A and B the forms M^-1 and
/// K^-1 on the steps, it is B^-1/2 A B^-1/2 in place of A / B.
PlaneMatrix plane_weights(const spaces::CellShape& shape, std::size_t edges, const std::array<Vec3, 2>& steps) {
    const Vec3 first = shape.by_diffusion.root(steps[0]);
    const Vec3 second = shape.by_diffusion.root(steps[1]);
    // For a 2 x 2 matrix with s the root of its determinant, B^-1/2 = (adj B + s) / (s sqrt(trace + 2 s)).
    const double s = norm(cross(first, second));
    const double factor = 1 / (s * std::sqrt(squared_norm(first) + squared_norm(second) + 2 * s));
    const double mixed = dot(first, second);
    const Vec3 along = shape.by_spread.root(factor * ((squared_norm(second) + s) * steps[0] - mixed * steps[1]));
    const Vec3 across = shape.by_spread.root(factor * ((squared_norm(first) + s) * steps[1] - mixed * steps[0]));
    const double share = s > 0 ? shape.volume / static_cast<double>(4 * edges) : 0;
    if (share == 0) {
        return {};
    }
    return {{{share * dot(along, along), share * dot(along, across)},
             {share * dot(along, across), share * dot(across, across)}}};
}

/// Adds up a cell's matrix S face by face. It is scratch for one thread.
class EdgeMatrixBuilder {
public:
    EdgeMatrixBuilder(const HigherOrderEdgeForms& forms, double scale)
        : forms_(forms),
          scale_(scale),
          monomials_(2, forms.bases.degree - 1),
          rule_(lobatto_rule(forms.bases.degree + 1)),
          values_(monomials_.size()) {}

    void build(CellId cell, std::span<double> matrix) {
        const Unknowns& unknowns = forms_.unknowns;
        const spaces::CellShape shape(forms_.geometry, forms_.coefficients, cell);
        const std::size_t edges = edge_count(forms_.topology, cell);
        const std::size_t n = forms_.dofs.cell_to_dofs.rows.size_of(cell);
        for (const FaceId face : forms_.topology.cell_to_faces[cell]) {
            dofs_.resize(unknowns.count_on(face));
            unknowns.of_face(face, dofs_);
            const MatrixRef local = local_.zeros(dofs_.size(), dofs_.size());
            add_sides(face, shape, edges, local);
            add_inside(face, shape, edges, local);
            slots_.resize(dofs_.size());
            std::ranges::transform(dofs_, slots_.begin(), [&](DofId dof) { return unknowns.slot_in(cell, dof); });
            for (std::size_t i = 0; i < slots_.size(); ++i) {
                for (std::size_t j = 0; j < slots_.size(); ++j) {
                    matrix[slots_[i] * n + slots_[j]] += scale_ * local(std::max(i, j), std::min(i, j));
                }
            }
        }
    }

private:
    /// The squared derivative along each edge, by differences between its points. The other face adds the other half.
    void add_sides(FaceId face, const spaces::CellShape& shape, std::size_t edges, MatrixRef local) const {
        const Topology& topology = forms_.topology;
        const std::span<const VertexId> vertices = topology.face_to_vertices[face];
        for (std::size_t side = 0; side < vertices.size(); ++side) {
            const Vec3 step =
                topology.position[vertices[(side + 1) % vertices.size()]] - topology.position[vertices[side]];
            const double of_edge = edge_weight(shape, edges, step) / 2;
            for (std::size_t point = 0; point + 1 < rule_.size(); ++point) {
                const std::size_t from = forms_.unknowns.on_side(face, side, point);
                const std::size_t to = forms_.unknowns.on_side(face, side, point + 1);
                const double weight = of_edge / (rule_[point + 1].barycentric[1] - rule_[point].barycentric[1]);
                local(from, from) += weight;
                local(to, to) += weight;
                local(from, to) -= weight;
                local(to, from) -= weight;
            }
        }
    }

    /// The squared derivatives in the face, projected onto degree k - 1. They tie its moments to its sides.
    void add_inside(FaceId face, const spaces::CellShape& shape, std::size_t edges, MatrixRef local) {
        const LocalBasis basis(forms_.bases, face);
        const std::array<Vec3, 3> tangents = basis.frame().tangents();
        if (basis.frame().is_degenerate()) { // Nothing else holds the moments of a face without area.
            for (std::size_t own = local.rows - basis.own_unknowns(); own < local.rows; ++own) {
                local(own, own) += shape.volume / shape.squared_length();
            }
            return;
        }
        // The factor of the basis holds the face's spread. Each step spans it, as an edge does a square.
        const TriangleView factor = basis.factor();
        const double span = std::sqrt(12.0);
        const PlaneMatrix in_frame{{{span * factor(1, 1), span * factor(2, 1)}, {0, span * factor(2, 2)}}};
        const auto step = [&](std::size_t a) { return in_frame[a][0] * tangents[0] + in_frame[a][1] * tangents[1]; };
        const PlaneMatrix weights = plane_weights(shape, edges, {step(0), step(1)});
        const std::array<MatrixView, 2> slopes{project_derivative(face, basis, in_frame[0], slopes_[0]),
                                               project_derivative(face, basis, in_frame[1], slopes_[1])};
        for (std::size_t a = 0; a < 2; ++a) {
            for (std::size_t b = 0; b < 2; ++b) {
                add_product(local, transposed(slopes[a]), slopes[b], weights[a][b]);
            }
        }
    }

    /// Entry (j, i) is the mean of q_j times the derivative of basis function i along `step`, integrated by parts.
    MatrixView project_derivative(FaceId face, const LocalBasis& basis, const std::array<double, 2>& step,
                                  MatrixScratch& room) {
        const MatrixRef means = room.zeros(monomials_.size(), dofs_.size());
        outline_in_frame(forms_.topology, face, basis.frame(), outline_);
        const double area = area_vector(outline_).z;
        for (std::size_t side = 0; side < outline_.size(); ++side) {
            const Vec3 along = outline_[(side + 1) % outline_.size()] - outline_[side];
            const double crossing = (along.y * step[0] - along.x * step[1]) / area;
            for (std::size_t point = 0; point < rule_.size(); ++point) {
                monomials_.evaluate(outline_[side] + rule_[point].barycentric[1] * along, values_,
                                    crossing * rule_[point].weight);
                for (std::size_t j = 0; j < means.rows; ++j) {
                    means(j, forms_.unknowns.on_side(face, side, point)) += values_[j];
                }
            }
        }
        const std::size_t owns = basis.own_unknowns();
        for (std::size_t j = 0; j < means.rows; ++j) {
            for (std::size_t axis = 0; axis < 2; ++axis) {
                for (std::size_t own = 0; own < owns; ++own) {
                    means(j, means.columns - owns + own) -= step[axis] * monomials_[j].power[axis] *
                                                            basis.moment_of_unknown(monomials_[j].lowered[axis], own);
                }
            }
        }
        solve_lower(basis.factor(), means);
        return means;
    }

    const HigherOrderEdgeForms& forms_;
    double scale_;
    MonomialSet monomials_;
    SegmentRule rule_;
    std::vector<double> values_;
    std::vector<DofId> dofs_;
    std::vector<std::size_t> slots_;
    std::vector<Vec3> outline_;
    MatrixScratch local_;
    std::array<MatrixScratch, 2> slopes_;
};

} // namespace

void HigherOrderEdgeForms::fill(FunctionRef<bool(CellId)> takes, double scale, CellStabilization& stabilization) const {
    const Rows rows(dofs.cells(), [&](CellId cell) {
        const std::size_t n = dofs.cell_to_dofs.rows.size_of(cell);
        return takes(cell) ? n * n : 0;
    });
    stabilization.matrix = {rows, Array<double>(rows.total(), 0.0)};
    const auto make = [&] { return EdgeMatrixBuilder(*this, scale); };
    for_each_with(dofs.cells(), make, [&](EdgeMatrixBuilder& builder, CellId cell) {
        if (rows.size_of(cell) > 0) {
            builder.build(cell, stabilization.matrix[cell]);
        }
    });
}

} // namespace polyvem
