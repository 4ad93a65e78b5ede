#include "stages/topology/repair.hpp"

#include "stages/topology/collapse.hpp"
#include "stages/topology/matching.hpp"
#include "stages/topology/orientation.hpp"

namespace polyvem::topology_stage {

MatchedMesh repair(const Mesh& given, Repairs& repairs) {
    Mesh mesh = without_repeated_points(given);
    const Orientation orientation = orient_sides(mesh);
    repairs.turned_faces = orientation.turned_sides;
    if (!orientation.open.empty()) {
        refuse_open(mesh, orientation.open[0]);
    }
    Twins twins = match_sides(mesh);
    check_twins_are_opposite(mesh, twins);
    return {std::move(mesh), std::move(twins)};
}

void report_repairs(const std::string& /*source*/, const Repairs& /*repairs*/) {}

} // namespace polyvem::topology_stage
