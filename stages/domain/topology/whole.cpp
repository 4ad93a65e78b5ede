#include "stages/domain/topology/connect/connect.hpp"
#include "stages/domain/topology/repair/repair.hpp"
#include "stages/numerics/reshaping/connection.hpp"

namespace polyvem::topology_stage {
namespace {

void connect_given(const Mesh& mesh, Topology& topology, Labels& labels) {
    if (mesh.element_to_sides.size() == 0) {
        refuse(mesh, "the mesh has no three-dimensional cells");
    }
    if (mesh.conforming) {
        connect(mesh, match_sides(mesh), topology, labels);
        return;
    }
    const MatchedMesh repaired = repair(mesh, topology.repairs);
    connect(repaired.mesh, repaired.twins, topology, labels, &mesh);
    if (mesh.is_generated) {
        labels.interfaces.clear(); // Where a box covers the wall of another, there is no wall.
    } else {
        report_repairs(mesh.source, topology.repairs);
    }
}

void connect_reshaped(const reshaping::Reshaped& reshaped, Topology& topology, Labels& labels) {
    const Mesh no_file; // So no contact along an edge or at a corner is the file's, and all are parted.
    connect(reshaped.mesh, match_sides(reshaped.mesh), topology, labels, &no_file);
    const Repairs own = std::exchange(topology.repairs, reshaped.repairs);
    topology.repairs.warped_faces += own.warped_faces;
    topology.repairs.parted_vertices += own.parted_vertices;
}

} // namespace
} // namespace polyvem::topology_stage

void polyvem::reshaping::connect_whole(const Mesh& given, const Reshaped* reshaped, Topology& topology,
                                       Labels& labels) {
    if (reshaped != nullptr) {
        topology_stage::connect_reshaped(*reshaped, topology, labels);
    } else {
        topology_stage::connect_given(given, topology, labels);
    }
}
