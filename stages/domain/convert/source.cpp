#include "stages/domain/convert/source.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace polyvem::conversion {
namespace {

/// `members_of(label)` gives the faces or cells of a label.
template <class MembersOf>
LabelSets find_label_sets(std::size_t entity_count, std::size_t label_count, const MembersOf& members_of) {
    LabelSets sets{Array<std::uint32_t>(entity_count, 0), {{}}};
    for (std::uint32_t label = 0; label < label_count; ++label) {
        std::map<std::uint32_t, std::uint32_t> with_label;
        for (const auto member : members_of(label)) {
            std::uint32_t& set = sets.set_of[member.index()];
            const auto [entry, is_new] = with_label.try_emplace(set, sets.labels_in.size());
            if (is_new) {
                sets.labels_in.push_back(sets.labels_in[set]);
                sets.labels_in.back().push_back(label);
            }
            set = entry->second;
        }
    }
    return sets;
}

std::vector<FaceId> faces_with_label(const Topology& topology, const Labels& labels, std::size_t label) {
    std::vector<FaceId> faces = labels.interfaces.empty() ? std::vector<FaceId>() : labels.interfaces[label].members;
    for (const BoundaryFaceId member : labels.boundaries[label].members) {
        faces.push_back(topology.boundary_to_face[member]);
    }
    return faces;
}

/// The vertices of the boundary, with those that coincide next to each other.
std::vector<std::tuple<double, double, double, VertexId>> boundary_vertices_by_place(const Topology& topology) {
    std::vector<std::tuple<double, double, double, VertexId>> vertices;
    std::vector<bool> is_listed(topology.vertices().size());
    for (const FaceId face : topology.boundary_to_face) {
        for (const VertexId vertex : topology.face_to_vertices[face]) {
            if (!is_listed[vertex.index()]) {
                is_listed[vertex.index()] = true;
                const Vec3 place = topology.position[vertex];
                vertices.emplace_back(place.x, place.y, place.z, vertex);
            }
        }
    }
    std::sort(vertices.begin(), vertices.end());
    return vertices;
}

} // namespace

Source::Source(const Topology& connected, const Labels& its_labels)
    : topology(connected),
      labels(its_labels),
      face_labels(find_label_sets(topology.faces().size(), labels.boundaries.size(),
                                  [&](std::size_t label) { return faces_with_label(topology, labels, label); })),
      regions(find_label_sets(topology.cells().size(), labels.regions.size(),
                              [&](std::size_t label) { return std::span(labels.regions[label].members); })),
      first_copy(topology.vertices().size()),
      has_copy(topology.vertices().size(), false) {
    for_each(topology.vertices(), [&](VertexId vertex) { first_copy[vertex] = vertex; });
    VertexId before = VertexId::none();
    for (const auto& entry : boundary_vertices_by_place(topology)) {
        const auto vertex = std::get<VertexId>(entry);
        if (before != VertexId::none() && topology.position[before] == topology.position[vertex]) {
            first_copy[vertex] = first_copy[before];
            has_copy[vertex] = has_copy[before] = true;
        }
        before = vertex;
    }
}

Vec3 Source::area_vector_of(FaceId face) const {
    const std::span<const VertexId> loop = topology.face_to_vertices[face];
    const Vec3 origin = topology.position[loop[0]];
    Vec3 sum{};
    for (std::size_t corner = 2; corner < loop.size(); ++corner) {
        sum += cross(topology.position[loop[corner - 1]] - origin, topology.position[loop[corner]] - origin);
    }
    return 0.5 * sum;
}

double Source::volume_of(CellId cell) const {
    const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
    const Vec3 apex = topology.position[vertices[0]];
    if (vertices.size() == 4) {
        const auto edge = [&](int end) { return topology.position[vertices[end]] - apex; };
        return std::abs(dot(edge(1), cross(edge(2), edge(3)))) / 6;
    }
    double sum = 0;
    for (const FaceId face : topology.cell_to_faces[cell]) {
        const double cone = dot(area_vector_of(face), topology.position[topology.face_to_vertices[face][0]] - apex);
        sum += topology.owner[face] == cell ? cone : -cone;
    }
    return sum / 3;
}

} // namespace polyvem::conversion
