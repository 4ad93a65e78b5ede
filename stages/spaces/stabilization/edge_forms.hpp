#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/bases.hpp"
#include "stages/components/projectors.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/spaces/cell_shape.hpp"
#include "stages/spaces/stabilization/dofi.hpp"

namespace polyvem {

/// A view that makes the stabilization `edge`, which docs/method.md derives, in some of the cells.
struct FirstOrderEdgeForms {
    using Reads = std::tuple<const Topology&, const Dofs&, const CellGeometry&, const CellCoefficients&>;

    const Topology& topology;
    const Dofs& dofs;
    const CellGeometry& geometry;
    const CellCoefficients& coefficients;

    void fill(FunctionRef<bool(CellId)> takes, double scale, CellStabilization& stabilization) const;
};

/// The same above order 1, where faces have unknowns too.
struct HigherOrderEdgeForms {
    using Reads = std::tuple<const Topology&, const Dofs&, const CellGeometry&, const CellCoefficients&,
                             const Unknowns&, const FaceBases&>;

    const Topology& topology;
    const Dofs& dofs;
    const CellGeometry& geometry;
    const CellCoefficients& coefficients;
    Unknowns unknowns;
    const FaceBases& bases;

    void fill(FunctionRef<bool(CellId)> takes, double scale, CellStabilization& stabilization) const;
};

/// `edge` in the cells that it takes, and `dofi` in the others.
template <class Forms>
CellStabilization edge_or_dofi(const Forms& forms, FunctionRef<bool(CellId)> takes, double scale) {
    CellStabilization stabilization{.weight = dofi_weights(forms.dofs, forms.geometry, forms.coefficients, scale),
                                    .weights_stand_in = true};
    forms.fill(takes, scale, stabilization);
    return stabilization;
}

/// Each edge lies in two of the cell's faces.
inline std::size_t edge_count(const Topology& topology, CellId cell) {
    return topology.corner_to_slot.rows.size_of(cell) / 2;
}

/// The weight of the difference along `step`, in a cell of so many edges.
inline double edge_weight(const spaces::CellShape& shape, std::size_t edges, const Vec3& step) {
    const double length = shape.by_diffusion(step);
    return length > 0 ? shape.volume * shape.by_spread(step) / length / static_cast<double>(4 * edges) : 0;
}

} // namespace polyvem
