#include "stages/equations/diffusion/solution_checks/energy_shares.hpp"

#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/cell_polynomial.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::equations {
namespace {

struct EnergySums {
    double consistency = 0;
    double stabilization = 0;

    EnergySums operator+(const EnergySums& other) const {
        return {consistency + other.consistency, stabilization + other.stabilization};
    }
};

/// The two cells mend the jump like springs side by side.
double energy_of_jump(const CellOperator& cells, const CellSolution& projected, FaceId face,
                      std::vector<Vec3>& polygon) {
    const Topology& topology = cells.topology;
    polygon.clear();
    for (const VertexId vertex : topology.face_to_vertices[face]) {
        polygon.push_back(topology.position[vertex]);
    }
    const Vec3 area = area_vector(polygon);
    const Vec3 middle = vertex_mean(polygon);
    double jump = 0;
    double stiffness = 0;
    for (const auto& [cell, sign] : {std::pair(topology.owner[face], 1), std::pair(topology.neighbour[face], -1)}) {
        const Vec3 pull = cells.coefficients.diffusion_tensor(cell) * area;
        jump += sign * dot(pull, evaluate(projected, cells.geometry, cell, middle).gradient);
        stiffness += dot(pull, area) / std::abs(dot(area, middle - cells.geometry.centroid[cell]));
    }
    return stiffness > 0 ? jump * jump / stiffness : 0;
}

} // namespace

EnergyShares find_energy_shares(const CellOperator& cells, const spaces::ShapeSurvey& survey, const Solution& solution,
                                const CellSolution& projected) {
    const Topology& topology = cells.topology;
    const auto at_vertex = [&](VertexId vertex) { return solution.values[DofId(vertex.value)]; };
    const double highest = reduce_over_ranks(topology.vertices(), -HUGE_VAL, at_vertex, larger);
    const double lowest = reduce_over_ranks(topology.vertices(), HUGE_VAL, at_vertex, smaller);
    constexpr double rounding = 1e-10;
    // An offset must not swell the reaction's energy.
    const double level = std::clamp(0.0, lowest, highest);
    if (highest - lowest <= rounding * std::abs(level)) {
        return {};
    }

    PerThread<std::vector<double>> scratch;
    const EnergySums sums = reduce_over_ranks(topology.cells(), EnergySums{}, [&](CellId cell) {
        std::vector<double>& values = scratch.local();
        values.clear();
        for (const DofId dof : cells.dofs.cell_to_dofs[cell]) {
            values.push_back(solution.values[dof] - level * cells.dofs.of_constant(dof));
        }
        const CellOperator::Energy energy = cells.energy(cell, values);
        return EnergySums{std::abs(energy.consistency), energy.stabilization};
    });
    const double total = sums.consistency + sums.stabilization;
    EnergyShares shares{total > 0 ? sums.stabilization / total : 0};
    if (survey.flat_cells > 0 && total > 0) {
        Column<CellId, bool> is_flat(topology.cells().size());
        for_each(is_flat.ids(), [&](CellId cell) {
            is_flat[cell] = survey.is_flat({cells.geometry, cells.coefficients, cell});
        });
        PerThread<std::vector<Vec3>> polygons;
        shares.jumps = reduce_over_ranks(topology.faces(), 0.0, [&](FaceId face) {
            const CellId neighbour = topology.neighbour[face];
            const bool counts = neighbour != CellId::none() && (is_flat[topology.owner[face]] || is_flat[neighbour]);
            return counts ? energy_of_jump(cells, projected, face, polygons.local()) / total : 0;
        });
    }
    return shares;
}

} // namespace polyvem::equations
