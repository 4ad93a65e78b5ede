// What the unknowns, the projectors and the forms of a cell promise to their readers.

#include "framework/pipeline/rules.hpp"
#include "framework/world/unset.hpp"
#include "stages/components/bases.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/numerics/higher_order/matrix.hpp"
#include "stages/numerics/higher_order/monomial_set.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/monomials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <numeric>

namespace polyvem::rules {
namespace {

using contract::FieldRules;
using contract::Inspection;

constexpr std::string_view per_unknown = "one for each unknown";

bool begins_with_vertices(std::span<const DofId> unknowns, std::span<const VertexId> vertices) {
    return unknowns.size() >= vertices.size() &&
           std::equal(vertices.begin(), vertices.end(), unknowns.begin(),
                      [](VertexId vertex, DofId dof) { return vertex.value == dof.value; });
}

void check_dofs(Inspection& check, const Dofs& dofs, const Topology& topology, const spaces::Surfaces* surfaces) {
    static constexpr const char* out_of_order = "does not begin with the unknowns of the vertices, in their order";
    check.require(dofs.size() >= topology.vertices().size(),
                  fmt::format("dof_to_cells has {} rows; it needs one for each unknown, and the vertices alone have {}",
                              dofs.size(), topology.vertices().size()));
    check.field("dof_to_cells").below(topology.cells().size()).each(dofs.ids(), [&](DofId dof) {
        const std::span<const CellId> cells = dofs.dof_to_cells[dof];
        return cells.empty() ? "has no cell" : (std::is_sorted(cells.begin(), cells.end()) ? "" : "does not rise");
    });
    check.field("cell_to_dofs").count(topology.cells().size()).below(dofs.size()).each(dofs.cells(), [&](CellId cell) {
        return begins_with_vertices(dofs.cell_to_dofs[cell], topology.cell_to_vertices[cell]) ? "" : out_of_order;
    });
    check.require(surfaces == nullptr || std::ranges::equal(dofs.inner_sides, surfaces->sides),
                  "inner_sides must be the sides of 'surfaces'");
    const IdRange<BoundaryFaceId> sides = spaces::side_ids(topology, dofs.inner_sides);
    check.field("boundary_to_dofs").count(sides.size()).below(dofs.size()).each(sides, [&](BoundaryFaceId face) {
        const std::span<const VertexId> vertices =
            topology.face_to_vertices[spaces::side_at(topology, dofs.inner_sides, face).face];
        return begins_with_vertices(dofs.boundary_to_dofs[face], vertices) ? "" : out_of_order;
    });
    check.field("constant").or_empty().count(dofs.size());
    std::atomic<std::size_t> coloured = 0;
    dofs.colouring.for_each_block([&](IdRange<CellId> block) { coloured += block.size(); });
    check.require(coloured == dofs.cells().size(), "colouring was not made from cell_to_dofs and dof_to_cells");
}

void check_layout(Inspection& check, const DofLayout& layout, const Topology& topology, const Edges& edges) {
    const std::array counts{topology.vertices().size(), edges.ends.size(), topology.faces().size(),
                            topology.cells().size()};
    check.require(layout.start[0] == 0 && layout.per_entity[DofLayout::vertex] == 1,
                  "each vertex must have one unknown, and these come first");
    for (std::size_t dimension = 0; dimension < counts.size(); ++dimension) {
        check.require(layout.start[dimension + 1] ==
                          layout.start[dimension] + counts[dimension] * layout.per_entity[dimension],
                      fmt::format("start[{}] does not follow from per_entity and the mesh", dimension + 1));
    }
    check.field("edge_points").count(layout.per_entity[DofLayout::edge]).between(0, 1);
}

template <class EntityId>
void check_bases(Inspection& check, const Bases<EntityId>& bases, IdRange<EntityId> ids, int variables, int order) {
    check.require(bases.degree == order, fmt::format("degree is {}; it must be the order, {}", bases.degree, order));
    const std::size_t size = triangle_size(polynomial_count(variables, order));
    check.field("frame").count(ids.size());
    check.field("factor").rows(
        ids, [&](EntityId /*id*/) { return size; }, "the lower triangle on its polynomials");
}

void check_face_bases(Inspection& check, const FaceBases& bases, const Topology& topology, const Order& order) {
    check_bases(check, bases, topology.faces(), 2, order.value);
}

void check_cell_bases(Inspection& check, const CellBases& bases, const Topology& topology, const Order& order) {
    check_bases(check, bases, topology.cells(), 3, order.value);
}

struct MatrixShape {
    std::size_t rows;
    std::size_t columns;
};

/// A writer need not set the padding. Kernels multiply by it, so there the mark for "never set" gives way to zero.
template <class EntityId, class ShapeOf>
void check_padded(FieldRules& field, const Ragged<EntityId, double>& matrices, IdRange<EntityId> ids,
                  const ShapeOf& shape_of) {
    const auto size_of = [&](EntityId id) { return shape_of(id).rows * padded(shape_of(id).columns); };
    field.rows(ids, size_of, "a matrix with padded rows");
    for_each(matrices.values.empty() ? IdRange<EntityId>(0) : ids, [&](EntityId id) {
        const std::span<const double> numbers = matrices[id];
        const std::size_t columns = shape_of(id).columns;
        for (std::size_t i = 0; i < numbers.size(); ++i) {
            if (i % padded(columns) >= columns && detail::is_unset(numbers[i])) {
                const_cast<double&>(numbers[i]) = 0; // Nothing has read it yet.
            }
        }
    });
}

void check_face_projections(Inspection& check, const FaceProjections& projections, const Unknowns& unknowns,
                            const Order& order) {
    FieldRules& l2 = check.field("l2").count(unknowns.topology.faces().size());
    check_padded(l2, projections.l2, unknowns.topology.faces(), [&](FaceId face) {
        const int degree = unknowns.topology.neighbour[face] == CellId::none() ? order.value : order.value - 1;
        const std::size_t columns = unknowns.count_on(face);
        return MatrixShape{std::max(polynomial_count(2, degree), projections.l2[face].size() / padded(columns)),
                           columns};
    });
}

void check_cell_forms(Inspection& check, const CellForms& forms, const Topology& topology, const Order& order) {
    const auto square = [](std::size_t size) { return [size](CellId /*cell*/) { return MatrixShape{size, size}; }; };
    check_padded(check.field("diffusion").or_empty_rows(), forms.diffusion, topology.cells(),
                 square(3 * monomial_count(order.value - 1)));
    check_padded(check.field("reaction").or_empty_rows(), forms.reaction, topology.cells(),
                 square(monomial_count(order.value)));
}

void check_cell_projections(Inspection& check, const CellProjections& projections, const Dofs& dofs,
                            const Order& order) {
    const std::size_t polynomials = monomial_count(order.value);
    const auto on_unknowns = [&](std::size_t rows) {
        return [&dofs, rows](CellId cell) { return MatrixShape{rows, dofs.cell_to_dofs.rows.size_of(cell)}; };
    };
    check_padded(check.field("elliptic"), projections.elliptic, dofs.cells(), on_unknowns(polynomials));
    check_padded(check.field("unknowns"), projections.unknowns, dofs.cells(), on_unknowns(polynomials));
    check_padded(check.field("stiffness").or_empty_rows(), projections.stiffness, dofs.cells(), [&](CellId /*cell*/) {
        return MatrixShape{polynomials, polynomials};
    });
    check_padded(check.field("gradient").or_empty_rows(), projections.gradient, dofs.cells(),
                 on_unknowns(3 * monomial_count(order.value - 1)));
    check.field("stiffness").each(dofs.cells(), [&](CellId cell) {
        return projections.stiffness[cell].empty() && projections.gradient[cell].empty()
                   ? "is empty, and so is gradient"
                   : "";
    });
}

void check_face_projector(Inspection& check, const FaceProjector& /*projector*/, const Topology& topology) {
    check.field("integral").beside(topology.face_to_vertices.rows, "one for each vertex");
}

void check_boundary_projector(Inspection& check, const BoundaryProjector& /*projector*/, const Dofs& dofs,
                              const Order& order) {
    check.field("integral").beside(dofs.boundary_to_dofs.rows, per_unknown);
    check.field("gradient").or_empty(order.value > 1).beside(dofs.boundary_to_dofs.rows, per_unknown);
}

void check_cell_projector(Inspection& check, const CellProjector& /*projector*/, const Dofs& dofs) {
    check.field("gradient").beside(dofs.cell_to_dofs.rows, per_unknown);
    check.field("vertex_mean").count(dofs.cells().size());
}

void check_consistency(Inspection& check, const CellConsistency& /*consistency*/, const Dofs& dofs) {
    check.field("diagonal").beside(dofs.cell_to_dofs.rows, per_unknown);
}

std::string fault_in_edges(std::span<const CellStabilization::Edge> edges, std::size_t unknowns) {
    for (std::size_t i = 0; i < edges.size(); ++i) {
        if (const Slot end = std::max(edges[i].from, edges[i].to); end >= unknowns) {
            return fmt::format("(entry {}) ends at position {}, but the cell has only {} unknowns", i, end, unknowns);
        }
        if (edges[i].weight < 0) {
            return fmt::format("(entry {}) has the weight {:.12g}; it must not be negative", i, edges[i].weight);
        }
    }
    return "";
}

/// Cholesky's method succeeds on a semi-definite matrix once its diagonal is raised by more than rounding.
std::string fault_in_dense_form(std::span<const double> matrix, std::size_t size) {
    double largest = 0;
    for (const double entry : matrix) {
        largest = std::max(largest, std::abs(entry));
    }
    if (largest == 0) {
        return "";
    }
    constexpr double rounding = 1e-9;
    std::vector<double> factor(matrix.size());
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            const double entry = matrix[i * size + j];
            if (std::abs(entry - matrix[j * size + i]) > rounding * largest) {
                return fmt::format("is not symmetric: entry ({0}, {1}) is {2:.12g} and ({1}, {0}) is {3:.12g}", i, j,
                                   entry, matrix[j * size + i]);
            }
            const double* row = &factor[i * size];
            const double rest = entry / largest - std::inner_product(row, row + j, &factor[j * size], 0.0);
            if (i == j && rest + rounding <= 0) {
                return "is not positive semi-definite";
            }
            factor[i * size + j] = i == j ? std::sqrt(rest + rounding) : rest / factor[j * size + j];
        }
    }
    return "";
}

auto square_on_unknowns(const Dofs& dofs) {
    return [&dofs](CellId cell) { return dofs.cell_to_dofs[cell].size() * dofs.cell_to_dofs[cell].size(); };
}

void check_stabilization(Inspection& check, const CellStabilization& forms, const Dofs& dofs) {
    check.require(forms.weight.size() + forms.edges.size() + forms.matrix.size() > 0,
                  "weight, edges and matrix were never sized; at least one needs a row for each cell, as "
                  "Ragged<CellId, double>(dofs.cell_to_dofs.rows) gives");
    // A form that has rows but no values is a mistake as well, unless the rows are all empty.
    check.field("weight")
        .or_empty(forms.weight.rows.total() == 0)
        .beside(dofs.cell_to_dofs.rows, per_unknown)
        .not_negative();
    check.field("edges").or_empty(forms.edges.rows.total() == 0).each(dofs.cells(), [&](CellId cell) {
        return fault_in_edges(forms.edges[cell], dofs.cell_to_dofs[cell].size());
    });
    check.field("matrix")
        .or_empty(forms.matrix.rows.total() == 0)
        .or_empty_rows()
        .rows(dofs.cells(), square_on_unknowns(dofs), "N x N for its N unknowns")
        .each(dofs.cells(),
              [&](CellId cell) { return fault_in_dense_form(forms.matrix[cell], dofs.cell_to_dofs[cell].size()); });
}

void check_cell_matrices(Inspection& check, const spaces::CellMatrices& /*matrices*/, const Dofs& dofs) {
    check.field("entries").rows(dofs.cells(), square_on_unknowns(dofs), "N x N for its N unknowns");
}

} // namespace

POLYVEM_RULES(check_dofs);
POLYVEM_RULES(check_layout);
POLYVEM_RULES(check_face_bases);
POLYVEM_RULES(check_cell_bases);
POLYVEM_RULES(check_face_projections);
POLYVEM_RULES(check_cell_forms);
POLYVEM_RULES(check_cell_projections);
POLYVEM_RULES(check_face_projector);
POLYVEM_RULES(check_boundary_projector);
POLYVEM_RULES(check_cell_projector);
POLYVEM_RULES(check_consistency);
POLYVEM_RULES(check_stabilization);
POLYVEM_RULES(check_cell_matrices);

} // namespace polyvem::rules
