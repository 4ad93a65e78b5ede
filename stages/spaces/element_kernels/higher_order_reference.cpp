#include "framework/pipeline/stage.hpp"
#include "stages/numerics/higher_order/dense_algebra.hpp"
#include "stages/numerics/higher_order/face_restriction.hpp"
#include "stages/spaces/element_kernels/higher_order.hpp"

namespace polyvem {
namespace {

/// D holds the unknowns of the monomials, and B the means of grad m . grad phi, integrated by parts.
class ReferenceCellKernel {
public:
    ReferenceCellKernel(const Unknowns& unknowns, const KernelInputs& inputs)
        : unknowns_(unknowns),
          inputs_(inputs),
          monomials_(3, inputs.cell_bases.degree),
          restriction_(inputs.cell_bases.degree) {}

    void operator()(CellId cell, const KernelOutputs& out) {
        const LocalBasis basis(inputs_.cell_bases, cell);
        const Matrix to_orthonormal = dense::factor_of(basis).inverse();
        const Matrix d = unknowns_of_monomials(cell, basis);

        // For each axis, the means of each monomial up to degree k - 1 times the derivative of each basis function.
        const auto lower = static_cast<Index>(monomials_.count(monomials_.degree() - 1));
        Matrix b = Matrix::Zero(d.cols(), d.rows());
        Matrix gradient(3 * lower, d.rows());
        for (Index axis = 0; axis < 3; ++axis) {
            const Matrix derivative = dense::derivative(monomials_, basis.frame(), dense::axes[axis]).transpose();
            const Matrix moments =
                boundary_terms(cell, dense::axes[axis]) - derivative * dense::known_moments(basis, d.rows());
            b += derivative * moments;
            gradient.middleRows(axis * lower, lower) = (to_orthonormal * moments).topRows(lower);
        }

        const Matrix elliptic = dense::elliptic_projector(basis, b, d);
        const Matrix unknowns = to_orthonormal * Matrix(d.transpose());
        dense::store(elliptic, out.elliptic);
        dense::store(unknowns, out.unknowns);

        Matrix form;
        if (out.gradient.empty()) {
            form = inputs_.coefficients.diffusion[cell] * inputs_.cells.volume[cell] * to_orthonormal * b *
                   Matrix(unknowns.transpose());
            dense::store(form, out.stiffness);
        } else {
            form = dense::from(as_matrix(inputs_.forms.diffusion[cell], out.gradient.rows));
            dense::store(gradient, out.gradient);
        }
        const Matrix& projector = out.gradient.empty() ? elliptic : gradient;
        const Matrix consistency = Matrix(projector.transpose()) * form * projector;
        for (Index i = 0; i < consistency.rows(); ++i) {
            out.diagonal[i] = consistency(i, i);
        }
    }

private:
    using Matrix = dense::Matrix;
    using Index = dense::Index;

    Matrix unknowns_of_monomials(CellId cell, const LocalBasis& basis) {
        const std::span<const DofId> dofs = unknowns_.dofs.cell_to_dofs[cell];
        const Frame& frame = basis.frame();
        Matrix d(dofs.size(), monomials_.size());
        for (Index i = 0; i < d.rows(); ++i) {
            const DofLayout::Place place = unknowns_.layout.place_of(dofs[i]);
            if (place.dimension <= DofLayout::edge) {
                d.row(i) = dense::values_at(monomials_, frame.along(unknowns_.offset_of(dofs[i], frame.origin)));
            } else if (place.dimension == DofLayout::face) {
                const LocalBasis face(inputs_.face_bases, FaceId(place.entity));
                const MatrixRef means = restriction_(frame, face).slice(0, face.own_unknowns());
                face.moments_to_unknowns(means);
                d.row(i) = dense::from(means.slice(place.index, 1));
            }
        }
        dense::fill_own_unknowns(basis, d);
        return d;
    }

    /// The integrals over the boundary of m phi n . direction, over the volume; right for m up to degree k - 1.
    Matrix boundary_terms(CellId cell, const Vec3& direction) {
        Matrix terms = Matrix::Zero(monomials_.size(), unknowns_.dofs.cell_to_dofs[cell].size());
        const std::int8_t* outward = unknowns_.topology.outward[cell].data();
        for (const FaceId face : unknowns_.topology.cell_to_faces[cell]) {
            std::vector<DofId> dofs(unknowns_.count_on(face));
            unknowns_.of_face(face, dofs);
            const MatrixView l2 = as_matrix(inputs_.face_projections.l2[face], dofs.size());
            const MatrixView means = restriction_(inputs_.cell_bases.frame[cell], LocalBasis(inputs_.face_bases, face));
            const Matrix moments = Matrix(dense::from(means.slice(0, l2.rows)).transpose()) * dense::from(l2);
            const double area = *outward++ * inputs_.faces.area[face] * dot(inputs_.faces.normal[face], direction);
            for (Index i = 0; i < moments.cols(); ++i) {
                terms.col(unknowns_.slot_in(cell, dofs[i])) += area / inputs_.cells.volume[cell] * moments.col(i);
            }
        }
        return terms;
    }

    const Unknowns& unknowns_;
    const KernelInputs& inputs_;
    MonomialSet monomials_;
    FaceRestriction restriction_;
};

} // namespace

POLYVEM_STAGE("element_kernels", "reference", HigherOrderKernels<ReferenceCellKernel>,
              "The matrices D, B and G on each cell");

} // namespace polyvem
