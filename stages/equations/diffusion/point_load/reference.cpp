#include "framework/pipeline/stage.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/system.hpp"
#include "stages/numerics/spaces/locate_points.hpp"
#include "stages/numerics/spaces/point_values.hpp"

namespace polyvem {
namespace {

/// The cells that share a point agree on the values there. Each adds an equal part, since they may be on several ranks.
struct ReferencePointLoad {
    void operator()(const Problem& problem, const CellQuadrature& mesh, const Domain& domain,
                    const spaces::PointValues& basis, equations::PointLoad& load) const {
        const std::vector<Problem::PointSource>& sources = problem.point_sources;
        std::vector<Vec3> points(sources.size());
        std::ranges::transform(sources, points.begin(), &Problem::PointSource::at);
        const std::vector<spaces::LocatedPoint> located = spaces::locate_points(mesh, domain, points);

        load.values = DofVector(basis.dofs.size(), 0.0);
        for (std::size_t index = 0; index < sources.size(); ++index) {
            if (located[index].cells_of_all_ranks == 0) {
                sources[index].entry.fail(spaces::describe_outside(points[index], domain));
            }
            const double share = sources[index].strength / static_cast<double>(located[index].cells_of_all_ranks);
            for (const CellId cell : located[index].cells) {
                const std::vector<double> values = basis.at(cell, points[index], spaces::tolerance_of_places(domain));
                for (std::size_t i = 0; i < values.size(); ++i) {
                    load.values[basis.dofs.cell_to_dofs[cell][i]] += share * values[i];
                }
            }
        }
    }
};

} // namespace

POLYVEM_STAGE("point_load", "reference", ReferencePointLoad, "The strength times each basis function at the point");

} // namespace polyvem
