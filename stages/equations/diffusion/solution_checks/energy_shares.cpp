#include "stages/equations/diffusion/solution_checks/energy_shares.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/parallel/per_thread.hpp"
#include "stages/components/surfaces.hpp"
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

/// Then next to nothing spreads along the cell, and what little u there is in a layer's tail need not be resolved.
bool reaction_leads(const CellOperator& cells, CellId cell) {
    constexpr double far = 100;
    const spaces::CellShape shape(cells.geometry, cells.coefficients, cell);
    return !cells.coefficients.reaction.empty() &&
           cells.coefficients.reaction[cell].zeroth * shape.squared_length() > far * shape.volume;
}

/// Of the whole group, and of its two halves along each axis.
double worst_share(std::span<const GroupEnergy> octants) {
    double worst = 0;
    for (const unsigned chosen : {0xffU, 0x55U, 0xaaU, 0x33U, 0xccU, 0x0fU, 0xf0U}) {
        GroupEnergy sum;
        for (std::size_t octant = 0; octant < octants.size(); ++octant) {
            sum = (chosen >> octant & 1U) != 0 ? sum + octants[octant] : sum;
        }
        worst = std::max(worst, sum.share());
    }
    return worst;
}

/// Cells are alike if their aspects, and their diffusions, are in the same decade.
double worst_group(const CellOperator& cells, const CellSolution& projected, double level,
                   const Column<CellId, double>& aspect, const Column<CellId, CellOperator::Energy>& energy,
                   const Column<FaceId, double>& jump) {
    constexpr double locks_above = 4.4;
    constexpr int aspect_decades = 6;
    constexpr int diffusion_decades = 16;
    constexpr int octants = 8;
    const Array<CellId> flat =
        select(aspect.ids(), [&](CellId id) { return aspect[id] > locks_above && !reaction_leads(cells, id); });
    Vec3 sum{};
    for (const CellId cell : flat) {
        sum += cells.geometry.centroid[cell];
    }
    const Vec3 middle = over_ranks(sum) / std::max<double>(over_ranks(flat.size()), 1);

    std::vector<GroupEnergy> groups(aspect_decades * diffusion_decades * octants);
    for (const CellId cell : flat) {
        const Vec3 place = cells.geometry.centroid[cell] - middle;
        const int octant = (place.x > 0 ? 1 : 0) + (place.y > 0 ? 2 : 0) + (place.z > 0 ? 4 : 0);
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
        GroupEnergy& group =
            groups[(by_aspect * diffusion_decades + by_diffusion % diffusion_decades) * octants + octant];
        group = group + own;
    }
    each_over_ranks<GroupEnergy>(groups);
    double worst = 0;
    for (std::size_t first = 0; first < groups.size(); first += octants) {
        worst = std::max(worst, worst_share(std::span(groups).subspan(first, octants)));
    }
    return worst;
}

/// About the size of the integral over a cell of the source less the reaction term.
double sources_in(const CellOperator& cells, const SystemData& data, const CellSolution& projected, CellId cell) {
    double sum = 0;
    for (const DofId dof : cells.dofs.cell_to_dofs[cell]) {
        sum +=
            cells.dofs.of_constant(dof) * data.source(dof) / static_cast<double>(cells.dofs.dof_to_cells[dof].size());
    }
    const double reaction = cells.coefficients.reaction.empty() ? 0 : cells.coefficients.reaction[cell].zeroth;
    return std::abs(sum - reaction * projected.coefficients[cell][0]);
}

/// Of the part of the jump that the two cells' `sources` do not explain. The cells mend it like springs side by side.
double energy_of_jump(const CellOperator& cells, const CellSolution& projected, FaceId face, double sources,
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
    jump = std::max(std::abs(jump) - sources, 0.0);
    return stiffness > 0 ? jump * jump / stiffness : 0;
}

} // namespace

EnergyShares find_energy_shares(const CellOperator& cells, const spaces::ShapeSurvey& survey, const SystemData& data,
                                const Solution& solution, const CellSolution& projected, double softest) {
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
    // Where u is constant in each part, only the solver's error has energy. Any real flow has far more.
    constexpr double next_to_none = 1e-7;
    if (!(total > next_to_none * softest * (highest - lowest) * (highest - lowest))) {
        return {};
    }
    if (survey.flat_cells == 0) {
        return {held / total};
    }

    Column<CellId, double> aspect(energy.size());
    Column<CellId, double> sources(energy.size());
    for_each(aspect.ids(), [&](CellId cell) {
        aspect[cell] = spaces::CellShape(cells.geometry, cells.coefficients, cell).aspect();
        sources[cell] = sources_in(cells, data, projected, cell);
    });
    Column<FaceId, double> jump(topology.faces().size());
    PerThread<std::vector<Vec3>> polygons;
    const double jumps = reduce_over_ranks(topology.faces(), 0.0, [&](FaceId face) {
        const CellId neighbour = topology.neighbour[face];
        // A condition on a face makes the flux jump.
        const bool counts = neighbour != CellId::none() &&
                            !std::ranges::binary_search(cells.dofs.inner_sides, face, {}, &spaces::FaceSide::face) &&
                            std::max(aspect[topology.owner[face]], aspect[neighbour]) > survey.flat_above;
        return jump[face] = counts
                                ? energy_of_jump(cells, projected, face,
                                                 sources[topology.owner[face]] + sources[neighbour], polygons.local())
                                : 0;
    });
    return {held / total, jumps / total,
            projected.degree == 1 ? worst_group(cells, projected, level, aspect, energy, jump) : 0};
}

} // namespace polyvem::equations
