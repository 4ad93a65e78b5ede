#include "framework/pipeline/stage.hpp"
#include "stages/topology/connect.hpp"
#include "stages/topology/repair.hpp"

namespace polyvem::topology_stage {
namespace {

struct ReferenceTopology {
    void operator()(const Mesh& mesh, Topology& topology, Labels& labels) const {
        if (mesh.element_to_sides.size() == 0) {
            refuse(mesh, "the mesh has no three-dimensional cells");
        }
        if (mesh.conforming) {
            connect(mesh, match_sides(mesh), topology, labels);
            return;
        }
        const MatchedMesh repaired = repair(mesh, topology.repairs);
        connect(repaired.mesh, repaired.twins, topology, labels);
        report_repairs(mesh.source, topology.repairs);
    }
};

} // namespace

POLYVEM_STAGE("topology", "reference", ReferenceTopology, "Matches faces in buckets by their smallest vertex");

} // namespace polyvem::topology_stage
