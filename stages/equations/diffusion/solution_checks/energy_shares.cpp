#include "stages/equations/diffusion/solution_checks/energy_shares.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/cell_polynomial.hpp"
#include "stages/numerics/equations/diffusion_operator.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::equations {
namespace {

/// Sums over a group of cells.
struct GroupEnergy {
    double cells = 0;
    double doubtful = 0;
    double energy = 0;
    // For the nearest linear function: the integrals of K and K grad u, and of the reaction c and c u.
    SymmetricTensor diffusion{};
    Vec3 flux{};
    double reaction = 0;
    double absorbed = 0;

    GroupEnergy operator+(const GroupEnergy& other) const {
        return {cells + other.cells, doubtful + other.doubtful, energy + other.energy,    diffusion + other.diffusion,
                flux + other.flux,   reaction + other.reaction, absorbed + other.absorbed};
    }

    /// Zero where there are too few cells, or too little beyond the linear function, to tell.
    double share() const {
        constexpr double enough_cells = 50;
        constexpr double rounding = 1e-8;
        if (cells < enough_cells) {
            return 0;
        }
        const double beyond =
            energy - spaces::InverseForm(diffusion)(flux) - (reaction > 0 ? absorbed * absorbed / reaction : 0);
        return beyond > rounding * energy ? doubtful / beyond : 0;
    }
};

/// Cells are alike if their aspects, and their diffusions, are in the same decade.
double worst_group(const CellOperator& cells, const CellSolution& projected, double level,
                   const Column<CellId, double>& aspect, const Column<CellId, CellOperator::Energy>& energy,
                   const Column<FaceId, double>& jump) {
    constexpr double locks_above = 4.4;
    constexpr int aspect_decades = 8;
    constexpr int diffusion_decades = 32;
    std::vector<GroupEnergy> groups(aspect_decades * diffusion_decades);
    for (const CellId cell : select(aspect.ids(), [&](CellId id) { return aspect[id] > locks_above; })) {
        const auto by_aspect = static_cast<int>(std::fmin(std::log10(aspect[cell] / locks_above), aspect_decades - 1));
        const auto by_diffusion =
            static_cast<unsigned long>(std::lround(std::log10(cells.coefficients.diffusion[cell])));
        const SymmetricTensor diffusion = cells.geometry.volume[cell] * cells.coefficients.diffusion_tensor(cell);
        const double reaction = cells.coefficients.reaction.empty() ? 0 : cells.coefficients.reaction[cell].zeroth;
        GroupEnergy own{1,
                        energy[cell].stabilization,
                        energy[cell].consistency + energy[cell].stabilization,
                        diffusion,
                        diffusion * gradient_at_centroid(projected, cells.geometry, cell),
                        reaction,
                        reaction * (projected.coefficients[cell][0] - level)};
        for (const FaceId face : cells.topology.cell_to_faces[cell]) {
            own.doubtful += jump[face] / 2;
        }
        GroupEnergy& group = groups[by_aspect * diffusion_decades + by_diffusion % diffusion_decades];
        group = group + own;
    }
    each_over_ranks<GroupEnergy>(groups);
    return std::ranges::max(groups, {}, &GroupEnergy::share).share();
}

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
    const auto [lowest, highest] = range_at_vertices(topology, solution);
    constexpr double rounding = 1e-10;
    // An offset must not swell the reaction's energy.
    const double level = std::clamp(0.0, lowest, highest);
    if (highest - lowest <= rounding * std::abs(level)) {
        return {};
    }

    Column<CellId, CellOperator::Energy> energy(topology.cells().size());
    PerThread<std::vector<double>> scratch;
    for_each(energy.ids(), [&](CellId cell) {
        std::vector<double>& values = scratch.local();
        values.clear();
        for (const DofId dof : cells.dofs.cell_to_dofs[cell]) {
            values.push_back(solution.values[dof] - level * cells.dofs.of_constant(dof));
        }
        energy[cell] = cells.energy(cell, values);
    });
    const double held = reduce_over_ranks(energy.ids(), 0.0, [&](CellId cell) { return energy[cell].stabilization; });
    const double total =
        held + reduce_over_ranks(energy.ids(), 0.0, [&](CellId cell) { return std::abs(energy[cell].consistency); });
    if (!(total > 0) || survey.flat_cells == 0) {
        return {total > 0 ? held / total : 0};
    }

    Column<CellId, double> aspect(energy.size());
    for_each(aspect.ids(),
             [&](CellId cell) { aspect[cell] = spaces::CellShape(cells.geometry, cells.coefficients, cell).aspect(); });
    Column<FaceId, double> jump(topology.faces().size());
    PerThread<std::vector<Vec3>> polygons;
    const double jumps = reduce_over_ranks(topology.faces(), 0.0, [&](FaceId face) {
        const CellId neighbour = topology.neighbour[face];
        const bool counts = neighbour != CellId::none() &&
                            std::max(aspect[topology.owner[face]], aspect[neighbour]) > survey.flat_above;
        return jump[face] = counts ? energy_of_jump(cells, projected, face, polygons.local()) : 0;
    });
    return {held / total, jumps / total,
            projected.degree == 1 ? worst_group(cells, projected, level, aspect, energy, jump) : 0};
}

} // namespace polyvem::equations
