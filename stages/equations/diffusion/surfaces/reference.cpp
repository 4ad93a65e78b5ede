#include "framework/parallel/grouping.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/numerics/equations/problem_selectors.hpp"
#include "stages/numerics/selection.hpp"

namespace polyvem {
namespace {

struct LabelledSurfaces {
    void operator()(const equations::ProblemSelectors& given, const Topology& topology, const Labels& labels,
                    const FaceGeometry& geometry, const Domain& domain, const fields::Values* field_values,
                    spaces::Surfaces& surfaces) const {
        if (labels.interfaces.empty()) {
            return;
        }
        const std::vector<const Selector*> selectors = selectors_of(given.problem.conditions);
        Column<FaceId, Entry> entry =
            spaces::select_by_label(selectors, labels.interfaces, geometry.centroid, domain, topology, field_values);
        topology.partition.faces.combine(entry, smaller); // Two ranks may round a centroid differently.

        std::vector<spaces::FaceSide> sides;
        for (const FaceId face : select(entry.ids(), [&](FaceId id) { return entry[id] + 1U < selectors.size(); })) {
            for (const CellId cell : {topology.owner[face], topology.neighbour[face]}) {
                if (cell != CellId::none()) {
                    sides.push_back({face, cell});
                }
            }
        }
        std::ranges::sort(sides);
        surfaces = {Array<spaces::FaceSide>::copy_of(sides), Array<Entry>(sides.size()),
                    Array<std::int64_t>(selectors.size(), 0)};
        for (std::size_t i = 0; i < sides.size(); ++i) {
            surfaces.entry[i] = entry[sides[i].face];
            ++surfaces.faces_of_entry[surfaces.entry[i]];
        }
        each_over_ranks<std::int64_t>(surfaces.faces_of_entry);
        for (std::int64_t& count : surfaces.faces_of_entry) {
            count /= 2;
        }
    }
};

} // namespace

POLYVEM_STAGE("surfaces", "reference", LabelledSurfaces, "Both sides of each face whose label problem.boundary names");

} // namespace polyvem
