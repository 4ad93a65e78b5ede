#include "stages/numerics/reshaping/reshape.hpp"

#include "framework/parallel/ranks.hpp"
#include "stages/numerics/reshaping/connection.hpp"
#include "stages/numerics/reshaping/origins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

namespace polyvem::reshaping {
namespace {

/// The two sides of a wall that is too small to have vertices of its own. Nothing else would keep them apart.
Label<BoundaryFaceId> unparted_walls(const Topology& topology) {
    Label<BoundaryFaceId> walls;
    std::map<std::vector<VertexId>, BoundaryFaceId> seen;
    for (const BoundaryFaceId id : topology.boundary_faces()) {
        const std::span<const VertexId> loop = topology.face_to_vertices[topology.boundary_to_face[id]];
        std::vector<VertexId> key(loop.begin(), loop.end());
        std::ranges::sort(key);
        if (const auto [entry, is_new] = seen.try_emplace(std::move(key), id); !is_new) {
            walls.members.insert(walls.members.end(), {entry->second, id});
        }
    }
    std::ranges::sort(walls.members);
    return walls;
}

Draft draft_with_walls(const Connected& from, MakeDraft make) {
    Labels labels = from.labels;
    labels.boundaries.push_back(unparted_walls(from.topology));
    labels.interfaces.resize(labels.interfaces.empty() ? 0 : labels.boundaries.size());
    Draft draft = make(from.topology, labels);
    const auto walls = draft.mesh.boundary_labels.begin() + std::ssize(from.labels.boundaries);
    draft.mesh.walls = Array<FacetId>::copy_of(walls->members);
    draft.mesh.boundary_labels.erase(walls);
    return draft;
}

template <class EntityId>
bool is_numbered_in_order(const Column<EntityId, std::int64_t>& numbers) {
    return reduce(numbers.ids(), 0, [&](EntityId id) { return std::cmp_equal(numbers[id], id.index()) ? 0 : 1; }) == 0;
}

} // namespace

void reshape(const Mesh& given, const Reshaped* earlier, std::string_view key, Reshaped& result, MakeDraft make) {
    const bool is_in_parts = earlier == nullptr && given.part.count > 1;
    const Mesh gathered = is_in_parts ? gather_parts(given) : Mesh();
    if (is_first_rank()) {
        const Mesh& whole = is_in_parts ? gathered : given;
        Topology topology;
        Labels labels;
        connect_whole(whole, earlier, topology, labels);
        reshape_connected({whole, earlier, topology, labels}, key, result, make);
    }
}

void reshape_connected(const Connected& from, std::string_view key, Reshaped& result, MakeDraft make) {
    const Mesh& before = from.earlier != nullptr ? from.earlier->mesh : from.given;
    Draft draft = before.walls.empty() ? make(from.topology, from.labels) : draft_with_walls(from, make);
    const bool keeps_rows = before.conforming && before.element_number.empty() && before.point_number.empty() &&
                            before.points.size() == from.topology.vertices().size() &&
                            is_numbered_in_order(from.topology.cell_number) &&
                            is_numbered_in_order(from.topology.vertex_number);
    Origins origins = keeps_rows ? std::move(draft.origins) : compose(draft.origins, origins_in(before, from.topology));

    Mesh& mesh = draft.mesh;
    mesh.source = fmt::format("{} after {}", from.given.source, key);
    mesh.conforming = true;
    mesh.weld = before.weld && before.walls.empty() && from.topology.repairs.parted_vertices == 0;
    mesh.coordinate_precision = before.coordinate_precision;
    std::erase_if(mesh.boundary_labels, [](const auto& label) { return label.members.empty(); });
    std::erase_if(mesh.region_labels, [](const auto& label) { return label.members.empty(); });
    for (const Mesh::Data& data : before.element_data) {
        mesh.element_data.push_back(carry(data, false, origins));
    }
    for (const Mesh::Data& data : before.point_data) {
        mesh.point_data.push_back(carry(data, true, origins));
    }

    Reshaped made{std::move(mesh), std::move(origins), before.element_to_sides.size(), before.points.size()};
    made.repairs = from.topology.repairs;
    if (from.earlier != nullptr) {
        made.origins = compose(made.origins, from.earlier->origins);
        made.given_cells = from.earlier->given_cells;
        made.given_points = from.earlier->given_points;
        made.surfaces = from.earlier->surfaces;
        made.borders = from.earlier->borders;
    }
    result = std::move(made);
}

} // namespace polyvem::reshaping
