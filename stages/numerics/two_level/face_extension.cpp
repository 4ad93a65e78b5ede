#include "stages/numerics/two_level/face_extension.hpp"

#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/linear/row_times.hpp"
#include "stages/numerics/two_level/local_transfer.hpp"
#include "stages/numerics/two_level/sparse_rows.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace polyvem::solvers {
namespace {

/// Fits a face's polynomials to the values on its rim, by least squares. It is scratch for one thread.
class RimFitter {
public:
    RimFitter(const Unknowns& unknowns, int degree)
        : unknowns_(unknowns), monomials_(2, degree), values_(monomials_.size()) {}

    /// Row j gives the face's own unknown j of the fit. The rim does not determine every polynomial, so `penalty` times
    /// the squared coefficients above degree 1 counts as a misfit too.
    MatrixView operator()(const LocalBasis& basis, std::span<const DofId> rim, double penalty) {
        const MatrixRef fit = fit_.zeros(monomials_.size(), rim.size());
        for (std::size_t i = 0; i < rim.size(); ++i) {
            monomials_.evaluate(basis.frame().along(unknowns_.offset_of(rim[i], basis.frame().origin)), values_);
            for (std::size_t j = 0; j < fit.rows; ++j) {
                fit(j, i) = values_[j];
            }
        }
        solve_lower(basis.factor(), fit);

        gram_.clear();
        for (std::size_t i = 0; i < fit.rows; ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                gram_.push_back(std::inner_product(fit[i].begin(), fit[i].end(), fit[j].begin(), 0.0));
            }
            gram_.back() += monomials_[i].degree > 1 ? penalty : 0;
        }
        if (!factorize({gram_.data()}, fit.rows)) {
            return set_to_zero(fit); // Any extension is a valid one.
        }
        solve_lower({gram_.data()}, fit);
        solve_transposed({gram_.data()}, fit);
        basis.moments_to_unknowns(fit.slice(0, basis.own_unknowns()));
        return fit;
    }

private:
    const Unknowns& unknowns_;
    MonomialSet monomials_;
    std::vector<double> values_;
    std::vector<double> gram_;
    MatrixScratch fit_;
};

} // namespace

FaceExtension::FaceExtension(const Unknowns& unknowns, const FaceBases& bases, const DofMask& fixed)
    : unknowns_(unknowns) {
    const DofLayout& layout = unknowns.layout;
    const std::size_t owns = layout.per_entity[DofLayout::face];
    const auto sides_of = [&](FaceId face) { return unknowns.topology.face_to_vertices.rows.size_of(face); };
    const Rows rows(IdRange<DofId>(unknowns.topology.faces().size() * owns), [&](DofId row) {
        const FaceId face(row.index() / owns);
        const bool moves = sides_of(face) <= 4 && fixed[layout.dof(face, 0)] == 0 && !bases.frame[face].is_degenerate();
        return moves ? unknowns.count_on(face) - owns : 0;
    });
    weights_ = {Ragged<DofId, DofId>(rows), Ragged<DofId, double>(rows)};

    struct Worker {
        RimFitter fitter;
        std::vector<DofId> dofs;
    };
    const auto make = [&] { return Worker{{unknowns, bases.degree}}; };
    for_each_with(unknowns.topology.faces(), make, [&](Worker& worker, FaceId face) {
        const std::size_t size = rows.size_of(DofId(face.index() * owns));
        if (size == 0) {
            return;
        }
        worker.dofs.resize(size + owns);
        unknowns.of_face(face, worker.dofs);
        const std::span<const DofId> rim(worker.dofs.data(), size);
        // A triangle's fit is exact. On a quadrilateral it is not, and the whole step would cost iterations.
        const bool is_triangle = sides_of(face) == 3;
        const double step = is_triangle ? 1 : 0.35;
        const MatrixView fit = worker.fitter({bases, face}, rim, is_triangle ? 1e-7 : 0.1);
        for (std::size_t own = 0; own < owns; ++own) {
            const DofId row(face.index() * owns + own);
            std::ranges::copy(rim, weights_.columns[row].begin());
            std::ranges::transform(fit[own], weights_.values[row].begin(), [&](double share) { return step * share; });
        }
    });
    transposed_ = transposed(weights_.columns, weights_.values, layout.start[DofLayout::face]);
    Array<DofId>& faces = transposed_.columns.values;
    for_each_index(faces.size(),
                   [&](std::size_t i) { faces[i] = DofId(layout.start[DofLayout::face] + faces[i].index()); });
}

MatrixView FaceExtension::transform(CellId cell, MatrixView matrix, LocalTransfer& scratch) const {
    const std::size_t owns = unknowns_.layout.per_entity[DofLayout::face];
    scratch.start(matrix.rows);
    for (std::size_t i = 0; i < matrix.rows; ++i) {
        scratch.add(i, i, 1);
    }
    for (const FaceId face : unknowns_.topology.cell_to_faces[cell]) {
        const std::size_t first_row = face.index() * owns;
        const std::size_t first_slot = unknowns_.slot_in(cell, unknowns_.layout.dof(face, 0));
        const std::span<const DofId> rim = weights_.columns[DofId(first_row)];
        for (std::size_t i = 0; i < rim.size(); ++i) {
            const std::size_t slot = unknowns_.slot_in(cell, rim[i]);
            for (std::size_t own = 0; own < owns; ++own) {
                scratch.add(first_slot + own, slot, weights_.values[DofId(first_row + own)][i]);
            }
        }
    }
    return scratch.transform(matrix);
}

void FaceExtension::apply(DofVector& values) const {
    const std::size_t first = unknowns_.layout.start[DofLayout::face];
    for_each(weights_.columns.ids(), [&](DofId row) {
        values[DofId(first + row.index())] += row_times(weights_.columns[row], weights_.values[row], values);
    });
}

void FaceExtension::apply_transposed(DofVector& residual) const {
    for_each(transposed_.columns.ids(), [&](DofId dof) {
        residual[dof] += row_times(transposed_.columns[dof], transposed_.values[dof], residual);
    });
}

} // namespace polyvem::solvers
