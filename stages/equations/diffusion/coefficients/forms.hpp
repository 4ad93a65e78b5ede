#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projections.hpp"
#include "stages/equations/diffusion/coefficients/material.hpp"
#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/higher_order/quadrature_by_order.hpp"

namespace polyvem {

/// What the implementations share above order 1. They integrate the coefficients that vary; the rest is done here.
class FormBuilder {
public:
    /// Allocates the forms, with constant coefficients filled in and zeros for the others.
    FormBuilder(const std::vector<MeshMaterial>& materials, const Regions& regions, const CellGeometry& geometry,
                const CellBases& bases, CellForms& forms);

    /// The degree to use when `wanted` is asked for.
    int quadrature_degree(int wanted) const;

    /// Polynomials up to degree k - 1: the rows and columns of one block in the diffusion's form.
    std::size_t block_size() const { return monomial_count(bases_.degree - 1); }
    MatrixRef diffusion(CellId cell) const { return as_matrix(forms_.diffusion[cell], 3 * block_size()); }
    MatrixRef reaction(CellId cell) const { return as_matrix(forms_.reaction[cell], monomial_count(bases_.degree)); }

    /// Adds `factor` times the tensor to entry (i, j) of each of the nine blocks.
    void add_to_blocks(CellId cell, std::size_t i, std::size_t j, double factor, const SymmetricTensor& tensor) const;

    /// Reads the means and moments off the finished forms.
    CellCoefficients means() const;

private:
    /// Nothing if it varies within the cell.
    std::optional<SymmetricTensor> tensor_in(CellId cell) const;
    std::optional<double> reaction_in(CellId cell) const;
    Moments reaction_moments(CellId cell) const;

    const std::vector<MeshMaterial>& materials_;
    const Regions& regions_;
    const CellGeometry& geometry_;
    const CellBases& bases_;
    CellForms& forms_;
};

} // namespace polyvem
