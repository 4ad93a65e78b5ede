// What the data of the equation, the parts of the linear system and the results promise to their readers.

#include "framework/pipeline/rules.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/diagnostics.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/solution.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/system.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/monomials.hpp"

#include <fmt/core.h>

namespace polyvem::rules {
namespace {

using contract::Inspection;
using equations::ProblemWithoutSource;

void check_regions(Inspection& check, const Regions& /*regions*/, const Topology& topology,
                   const ProblemWithoutSource& given) {
    check.field("material").count(topology.cells().size()).below(given.problem.materials.size());
}

void check_surfaces(Inspection& check, const spaces::Surfaces& surfaces, const Topology& topology,
                    const ProblemWithoutSource& given) {
    const auto is_a_side = [&](const spaces::FaceSide& side) {
        return side.face.index() < topology.faces().size() && side.cell != CellId::none() &&
               (side.cell == topology.owner[side.face] || side.cell == topology.neighbour[side.face]);
    };
    check.require(std::ranges::is_sorted(surfaces.sides) && std::ranges::all_of(surfaces.sides, is_a_side),
                  "sides must rise, and each must be a face with one of its cells");
    check.field("entry").count(surfaces.sides.size()).below(given.problem.conditions.size());
    check.field("faces_of_entry").or_empty(surfaces.sides.empty()).count(given.problem.conditions.size());
}

void check_boundary(Inspection& check, const Boundary& boundary, const Topology& topology,
                    const ProblemWithoutSource& given, const spaces::Surfaces* surfaces) {
    check.require(surfaces == nullptr || std::ranges::equal(boundary.inner_sides, surfaces->sides),
                  "inner_sides must be the sides of 'surfaces'");
    const std::size_t faces = spaces::side_ids(topology, boundary.inner_sides).size();
    check.field("condition").count(faces).below(given.problem.conditions.size());
    check.field("material").count(faces).below(given.problem.materials.size());
    check.field("area").count(faces).not_negative();
    check.field("normal").count(faces);
    check.field("centroid").count(faces);
    check.field("faces_of_condition").count(given.problem.conditions.size()).not_negative();
}

void check_coefficients(Inspection& check, const CellCoefficients& /*coefficients*/, const Topology& topology) {
    check.field("diffusion").count(topology.cells().size()).not_negative();
    check.field("tensor").or_empty().count(topology.cells().size());
    check.field("reaction").or_empty().count(topology.cells().size());
}

void check_load(Inspection& check, const Load& /*load*/, const Dofs& dofs) {
    check.field("values").count(dofs.size());
}

void check_point_load(Inspection& check, const equations::PointLoad& /*load*/, const Dofs& dofs) {
    check.field("values").count(dofs.size());
}

void check_neumann_load(Inspection& check, const NeumannLoad& /*load*/, const Dofs& dofs) {
    check.field("values").count(dofs.size());
    check.field("face_total").count(dofs.boundary_to_dofs.size());
    check.field("face_terms").or_empty().beside(dofs.boundary_to_dofs.rows, "one for each unknown");
}

void check_robin_blocks(Inspection& check, const RobinBlocks& /*robin*/, const Dofs& dofs) {
    const Rows<BoundaryFaceId>& rows = dofs.boundary_to_dofs.rows;
    const auto square = [&](BoundaryFaceId face) { return rows.size_of(face) * rows.size_of(face); };
    check.field("block").or_empty_rows().rows(rows.ids(), square, "N x N for its N unknowns");
}

void check_dirichlet(Inspection& check, const Dirichlet& /*dirichlet*/, const Dofs& dofs) {
    check.field("fixed").count(dofs.size()).between(0, 1);
    check.field("values").count(dofs.size());
}

void check_floating_parts(Inspection& check, const FloatingParts& floating, const Dofs& dofs) {
    const bool none = floating.parts.empty();
    check.field("part_of")
        .or_empty(none)
        .count(dofs.size())
        .between(-1, static_cast<double>(floating.parts.size()) - 1);
    check.field("integral").or_empty(none).count(dofs.size());
    for (std::size_t i = 0; i < floating.parts.size(); ++i) {
        const FloatingParts::Part& part = floating.parts[i];
        check.require(part.anchor == DofId::none() || part.anchor.index() < dofs.size(),
                      fmt::format("the anchor of part {} is not an unknown", i));
        check.require(part.volume > 0 && std::isfinite(part.volume + part.mean),
                      fmt::format("part {} needs a positive volume and a finite mean", i));
    }
}

void check_system_matrix(Inspection& check, const SystemMatrix& matrix, const Dofs& dofs) {
    check.field("columns").count(dofs.size()).below(dofs.size()).each(dofs.ids(), [&](DofId row) {
        return !matrix.columns[row].empty() && matrix.columns[row].front() == row ? ""
                                                                                  : "does not begin with the diagonal";
    });
    check.field("values").beside(matrix.columns.rows, "one for each column");
}

void check_solution(Inspection& check, const Solution& solution, const Dofs& dofs) {
    check.field("values").count(dofs.size());
    check.field("rest", solution.rest).or_empty().count(dofs.size());
}

void check_cell_solution(Inspection& check, const CellSolution& solution, const Topology& topology) {
    check.require(solution.degree >= 0, "degree must not be negative");
    const auto monomials = [&](CellId /*cell*/) { return monomial_count(solution.degree); };
    check.field("coefficients").rows(topology.cells(), monomials, "one for each monomial up to its degree");
    check.field("frame").or_empty().count(topology.cells().size());
    check.field("in_frame")
        .or_empty(solution.frame.empty())
        .rows(topology.cells(), monomials, "one for each monomial up to its degree");
}

void check_cell_flux(Inspection& check, const CellFlux& /*flux*/, const Topology& topology) {
    check.field("flux").count(topology.cells().size());
}

void check_boundary_fluxes(Inspection& check, const BoundaryFluxes& fluxes) {
    for (const BoundaryFluxes::Through& through : fluxes.entries) {
        check.require(std::isfinite(through.flux), fmt::format("the flux through '{}' is not finite", through.entry));
    }
}

/// Figures that are only reported may be infinite, or not a number where a stage has none to give.
void allow_any_figures(Inspection& check, std::initializer_list<const char*> names) {
    for (const char* name : names) {
        check.field(name).or_non_finite();
    }
}

void check_errors(Inspection& check, const Errors& /*errors*/, const Topology& topology) {
    allow_any_figures(check, {"l2", "h1", "max", "cell_l2", "cell_h1"});
    check.field("cell_l2").or_empty().count(topology.cells().size());
    check.field("cell_h1").or_empty().count(topology.cells().size());
}

void check_condition_number(Inspection& check, const ConditionNumber& /*number*/) {
    allow_any_figures(check, {"smallest", "largest"});
}

void check_cell_eigenvalues(Inspection& check, const CellEigenvalues& /*eigenvalues*/, const Topology& topology) {
    allow_any_figures(check, {"smallest", "largest"});
    check.field("smallest").or_empty().count(topology.cells().size());
    check.field("largest").or_empty().count(topology.cells().size());
}

void check_energy(Inspection& check, const StabilizationEnergy& /*energy*/, const Topology& topology) {
    allow_any_figures(check, {"share", "consistency", "stabilization"});
    check.field("share").or_empty().count(topology.cells().size());
}

} // namespace

POLYVEM_RULES(check_regions);
POLYVEM_RULES(check_surfaces);
POLYVEM_RULES(check_boundary);
POLYVEM_RULES(check_coefficients);
POLYVEM_RULES(check_load);
POLYVEM_RULES(check_point_load);
POLYVEM_RULES(check_neumann_load);
POLYVEM_RULES(check_robin_blocks);
POLYVEM_RULES(check_dirichlet);
POLYVEM_RULES(check_floating_parts);
POLYVEM_RULES(check_system_matrix);
POLYVEM_RULES(check_solution);
POLYVEM_RULES(check_cell_solution);
POLYVEM_RULES(check_cell_flux);
POLYVEM_RULES(check_boundary_fluxes);
POLYVEM_RULES(check_errors);
POLYVEM_RULES(check_condition_number);
POLYVEM_RULES(check_cell_eigenvalues);
POLYVEM_RULES(check_energy);

} // namespace polyvem::rules
