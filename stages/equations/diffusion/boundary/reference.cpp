#include "framework/pipeline/stage.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/selection.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

void report_counts(const Problem& problem, const Boundary& boundary) {
    std::vector<std::string> parts;
    for (std::size_t index = 0; index < problem.conditions.size(); ++index) {
        const BoundaryCondition& condition = problem.conditions[index];
        const bool insulated = condition.selector.entry.is_null() && condition.type == BoundaryType::neumann;
        if (boundary.faces_of_condition[index] > 0) {
            parts.push_back(fmt::format("{} {} ({})", counted(boundary.faces_of_condition[index], "face"),
                                        insulated ? "insulated" : boundary_type_names[static_cast<int>(condition.type)],
                                        condition.selector.description));
        }
    }
    note("boundary: " + join(parts, ", "));
}

struct FirstMatchingCondition {
    void operator()(const equations::ProblemWithoutSource& given, const Topology& topology, const Labels& labels,
                    const FaceGeometry& faces, const Domain& domain, const Regions& regions, Boundary& boundary) const {
        const Problem& problem = given.problem;
        const std::size_t count = topology.boundary_faces().size();
        boundary.material = Column<BoundaryFaceId, Entry>(count);
        boundary.area = Column<BoundaryFaceId, double>(count);
        boundary.normal = VectorColumn<BoundaryFaceId>(count);
        boundary.centroid = VectorColumn<BoundaryFaceId>(count);
        for_each(topology.boundary_faces(), [&](BoundaryFaceId id) {
            const FaceId face = topology.boundary_to_face[id];
            boundary.material[id] = regions.material[topology.owner[face]];
            boundary.area[id] = faces.area[face];
            boundary.normal.set(id, faces.normal[face]);
            boundary.centroid.set(id, faces.centroid[face]);
        });

        auto [entry, counts] =
            select_first_match(selectors_of(problem.conditions), labels.boundaries, boundary.centroid, domain);
        boundary.condition = std::move(entry);
        boundary.faces_of_condition = std::move(counts);
        report_counts(problem, boundary);
    }
};

} // namespace

POLYVEM_STAGE("boundary", "reference", FirstMatchingCondition,
              "The first entry of problem.boundary that matches a face");

} // namespace polyvem
