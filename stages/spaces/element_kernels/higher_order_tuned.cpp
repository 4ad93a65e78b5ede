#include "framework/pipeline/stage.hpp"
#include "stages/numerics/higher_order/elliptic_projector.hpp"
#include "stages/numerics/higher_order/face_restriction.hpp"
#include "stages/spaces/element_kernels/higher_order.hpp"

namespace polyvem {
namespace {

class TunedCellKernel {
public:
    TunedCellKernel(const Unknowns& unknowns, const KernelInputs& inputs)
        : unknowns_(unknowns),
          inputs_(inputs),
          degree_(inputs.cell_bases.degree),
          restriction_(degree_),
          projector_(3, degree_),
          slot_of_(unknowns.layout.start[DofLayout::cell]) {}

    void operator()(CellId cell, const KernelOutputs& out) {
        const LocalBasis basis(inputs_.cell_bases, cell);
        const MatrixRef derivatives = projector_.begin(basis, out.elliptic.columns);
        const std::span<const DofId> dofs = unknowns_.dofs.cell_to_dofs[cell];
        for (std::uint32_t slot = 0; slot < dofs.size() - basis.own_unknowns(); ++slot) {
            slot_of_[dofs[slot]] = slot;
        }
        evaluate_at_points(cell, basis, out.unknowns);
        for (std::size_t side = 0; side < unknowns_.topology.cell_to_faces[cell].size(); ++side) {
            add_face(cell, side, derivatives, out.unknowns);
        }
        solve_lower(basis.factor(), out.unknowns);

        if (!projector_.project(basis, out.elliptic)) {
            refuse_degree("cell", basis.frame().origin, degree_, inputs_.cell_bases.orthonormal);
        }
        if (out.gradient.empty()) {
            projector_.stiffness(basis, inputs_.coefficients.diffusion[cell] * inputs_.cells.volume[cell],
                                 out.stiffness);
            find_diagonal(out.elliptic, out.stiffness, out.diagonal);
        } else {
            projector_.project_gradient(basis, out.gradient);
            find_diagonal(out.gradient, as_matrix(inputs_.forms.diffusion[cell], out.gradient.rows), out.diagonal);
        }
    }

private:
    /// The monomials' unknowns on vertices and edges, and in the cell.
    void evaluate_at_points(CellId cell, const LocalBasis& basis, MatrixRef unknowns) {
        const std::span<const DofId> dofs = unknowns_.dofs.cell_to_dofs[cell];
        const MatrixRef local = scratch_.zeros(3, dofs.size());
        set_to_zero(unknowns);
        std::size_t points = 0;
        for (; unknowns_.layout.dimension_of(dofs[points]) <= DofLayout::edge; ++points) {
            const Vec3 point = basis.frame().along(unknowns_.offset_of(dofs[points], basis.frame().origin));
            local(0, points) = point.x;
            local(1, points) = point.y;
            local(2, points) = point.z;
            unknowns(0, points) = 1;
        }
        const MonomialSet& monomials = projector_.monomials();
        for (std::size_t i = 1; i < monomials.size(); ++i) {
            const double* parent = unknowns[monomials[i].parent()].data();
            std::transform(parent, parent + points, local[monomials[i].axis].begin(), unknowns[i].begin(),
                           std::multiplies());
        }
        const std::size_t owns = basis.own_unknowns();
        for (std::size_t i = 0; i < monomials.size(); ++i) {
            for (std::size_t own = 0; own < owns; ++own) {
                unknowns(i, dofs.size() - owns + own) = basis.unknown_of_monomial(own, i);
            }
        }
    }

    /// Adds a face's term to the moments of the derivatives, and fills in the monomials' unknowns on it.
    void add_face(CellId cell, std::size_t side, MatrixRef derivatives, MatrixRef unknowns) {
        const FaceId face = unknowns_.topology.cell_to_faces[cell][side];
        const LocalBasis basis(inputs_.face_bases, face);
        const Frame& frame = inputs_.cell_bases.frame[cell];
        const MatrixRef means = restriction_(frame, basis);
        face_dofs_.resize(unknowns_.count_on(face));
        unknowns_.of_face(face, face_dofs_);

        // The means over the face of each monomial of the cell times each basis function.
        const MatrixView l2 = as_matrix(inputs_.face_projections.l2[face], face_dofs_.size());
        const MatrixRef moments = scratch_.zeros(monomial_count(degree_ - 1), l2.columns);
        add_product(moments, transposed(means), l2.slice(0, polynomial_count(2, degree_ - 1)));

        const Vec3 area = unknowns_.topology.outward[cell][side] * inputs_.faces.area[face] /
                          inputs_.cells.volume[cell] * inputs_.faces.normal[face];
        const std::array<Vec3, 3> tangents = frame.tangents();
        const Vec3 normal{dot(area, tangents[0]), dot(area, tangents[1]), dot(area, tangents[2])};
        for (std::size_t i = 0; i < moments.columns; ++i) {
            const std::size_t slot = slot_of_[face_dofs_[i]];
            for (std::size_t j = 0; j < moments.rows; ++j) {
                const double moment = moments(j, i);
                derivatives(j, slot) += normal.x * moment;
                derivatives(moments.rows + j, slot) += normal.y * moment;
                derivatives(2 * moments.rows + j, slot) += normal.z * moment;
            }
        }

        const MatrixRef own = means.slice(0, basis.own_unknowns());
        basis.moments_to_unknowns(own);
        const std::size_t first = slot_of_[unknowns_.layout.dof(face, 0)];
        for (std::size_t i = 0; i < own.columns; ++i) {
            for (std::size_t j = 0; j < own.rows; ++j) {
                unknowns(i, first + j) = own(j, i);
            }
        }
    }

    void find_diagonal(MatrixView projector, MatrixView form, std::span<double> diagonal) {
        const MatrixRef image = scratch_.zeros(projector.rows, projector.columns);
        add_product(image, as_is(form), projector);
        std::fill(diagonal.begin(), diagonal.end(), 0.0);
        for (std::size_t row = 0; row < projector.rows; ++row) {
            for (std::size_t i = 0; i < diagonal.size(); ++i) {
                diagonal[i] += projector(row, i) * image(row, i);
            }
        }
    }

    const Unknowns& unknowns_;
    const KernelInputs& inputs_;
    int degree_;
    FaceRestriction restriction_;
    EllipticProjector projector_;
    Column<DofId, std::uint32_t> slot_of_; ///< In the cell at hand; it is set only for that cell's unknowns.
    std::vector<DofId> face_dofs_;
    MatrixScratch scratch_;
};

} // namespace

POLYVEM_STAGE("element_kernels", "tuned", HigherOrderKernels<TunedCellKernel>,
              "Moments of the derivatives, then Cholesky and blocked products with SIMD");

} // namespace polyvem
