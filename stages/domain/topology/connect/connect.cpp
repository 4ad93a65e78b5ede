#include "stages/domain/topology/connect/connect.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/connect/slots.hpp"
#include "stages/domain/topology/repair/warped_faces.hpp"
#include "stages/domain/topology/walls/walls.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

#include <cstring>

namespace polyvem::topology_stage {
namespace {

/// Of two twins the first makes the face, and its cell is the owner.
bool makes_face(const Twins& twins, SideId side) {
    return side < twins[side];
}

void copy_vertices_and_numbers(const Mesh& mesh, Topology& topology) {
    topology.position = VectorColumn<VertexId>(mesh.points.size());
    topology.vertex_number = Column<VertexId, std::int64_t>(mesh.points.size());
    for_each(mesh.points.ids(), [&](PointId point) {
        topology.position.set(VertexId(point.value), mesh.points[point]);
        topology.vertex_number[VertexId(point.value)] = user_number(mesh, point);
    });
    topology.cell_number = Column<CellId, std::int64_t>(mesh.element_to_sides.size());
    for_each(mesh.element_to_sides.ids(),
             [&](ElementId element) { topology.cell_number[CellId(element.value)] = user_number(mesh, element); });
}

/// Where the faces that each block of elements makes, and their vertices, begin.
struct FaceStarts {
    std::vector<Offset> face;
    std::vector<Offset> corner;
};

FaceStarts count_faces(const Mesh& mesh, const Twins& twins) {
    const std::size_t blocks = block_count(mesh.element_to_sides.size(), default_block);
    FaceStarts starts{std::vector<Offset>(blocks + 1), std::vector<Offset>(blocks + 1)};
    for_each_block(mesh.element_to_sides.ids(), [&](IdRange<ElementId> elements) {
        const std::span<const Offset> first_side = mesh.element_to_sides.offsets();
        Offset faces = 0;
        Offset corners = 0;
        for (const SideId side : IdRange<SideId>(first_side[elements.first()], first_side[elements.last()])) {
            const Offset made = makes_face(twins, side) ? 1 : 0;
            faces += made;
            corners += made * mesh.side_to_points.rows.size_of(side);
        }
        starts.face[elements.first() / default_block] = faces;
        starts.corner[elements.first() / default_block] = corners;
    });
    exclusive_scan(starts.face);
    exclusive_scan(starts.corner);
    return starts;
}

std::vector<std::pair<SideId, ElementId>> sides_that_make_faces(const Mesh& mesh, const Twins& twins,
                                                                IdRange<ElementId> elements) {
    const std::span<const Offset> first_side = mesh.element_to_sides.offsets();
    std::vector<std::pair<SideId, ElementId>> found(first_side[elements.last()] - first_side[elements.first()]);
    std::size_t count = 0;
    for (const ElementId element : elements) {
        for (const SideId side : sides_of(mesh, element)) {
            found[count] = {side, element};
            count += makes_face(twins, side) ? 1 : 0;
        }
    }
    found.resize(count);
    return found;
}

/// Everything about faces but their neighbours. A cell's faces keep the order, and the positions, of its sides.
void make_faces(const Mesh& mesh, const Twins& twins, Topology& topology) {
    const FaceStarts starts = count_faces(mesh, twins);
    const std::size_t face_count = starts.face.back();
    Array<Offset> offsets(face_count + 1);
    Array<VertexId> vertices(starts.corner.back());
    Array<FaceId> side_to_face(twins.size());
    topology.owner = Column<FaceId, CellId>(face_count);
    topology.neighbour = Column<FaceId, CellId>(face_count);

    for_each_block(mesh.element_to_sides.ids(), [&](IdRange<ElementId> elements) {
        FaceId face(starts.face[elements.first() / default_block]);
        Offset corner = starts.corner[elements.first() / default_block];
        const Offset end = starts.corner[elements.first() / default_block + 1];
        for (const auto& [side, element] : sides_that_make_faces(mesh, twins, elements)) {
            const Loop loop = mesh.side_to_points[side];
            // A copy of fixed size has no loop to mispredict; the next face overwrites what is too much.
            constexpr std::size_t chunk = 8;
            if (loop.size() <= chunk && corner + chunk <= end) {
                std::memcpy(static_cast<void*>(&vertices[corner]), loop.data(), chunk * sizeof(PointId));
            } else {
                std::memcpy(static_cast<void*>(&vertices[corner]), loop.data(), loop.size_bytes());
            }
            offsets[face.index()] = std::exchange(corner, corner + loop.size());
            topology.owner[face] = CellId(element.value);
            topology.neighbour[face] = CellId::none();
            side_to_face[side.index()] = face;
            side_to_face[(twins[side] == SideId::none() ? side : twins[side]).index()] = face;
            ++face.value;
        }
    });
    offsets[face_count] = vertices.size();
    topology.face_to_vertices = {Rows<FaceId>(std::move(offsets)), std::move(vertices)};
    topology.cell_to_faces = {Rows<CellId>(Array<Offset>::copy_of(mesh.element_to_sides.offsets())),
                              std::move(side_to_face)};
}

void find_neighbours(const Twins& twins, Topology& topology) {
    const Rows<CellId>& rows = topology.cell_to_faces.rows;
    topology.outward = Ragged<CellId, std::int8_t>(rows);
    for_each_block(rows.ids(), [&](IdRange<CellId> cells) {
        CellId unused{};
        for (const CellId cell : cells) {
            for (const SideId side : IdRange<SideId>(rows.first(cell), rows.last(cell))) {
                // A choice of address rather than a branch, which could not be predicted.
                const bool owns = makes_face(twins, side);
                CellId* target = &topology.neighbour[topology.cell_to_faces.values[side.index()]];
                *(owns ? &unused : target) = cell;
                topology.outward.values[side.index()] = owns ? 1 : -1;
            }
        }
    });
}

void find_parts(Topology& topology) {
    spaces::DisjointSets sets(topology.position.size());
    for_each(topology.cells(), [&](CellId cell) {
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        std::uint32_t root = sets.root(vertices[0].value);
        for (const VertexId vertex : vertices) {
            if (sets.parent(vertex.value) != root) {
                root = sets.join(root, vertex.value);
            }
        }
    });
    const Array<VertexId> roots =
        select(topology.vertices(), [&](VertexId vertex) { return sets.parent(vertex.value) == vertex.value; });
    topology.part_count = static_cast<std::uint32_t>(roots.size());
    if (roots.size() == 1) {
        topology.part = Column<CellId, std::uint32_t>(topology.cells().size(), 0);
        return;
    }
    topology.part = Column<CellId, std::uint32_t>(topology.cells().size());
    for_each(topology.cells(), [&](CellId cell) {
        const VertexId root(sets.root(topology.cell_to_vertices[cell][0].value));
        topology.part[cell] = std::lower_bound(roots.begin(), roots.end(), root) - roots.begin();
    });
}

void find_boundary_and_labels(const Mesh& mesh, const Twins& twins, Topology& topology, Labels& labels) {
    const Array<SideId> boundary = unmatched_sides(twins);
    topology.boundary_to_face = Column<BoundaryFaceId, FaceId>(boundary.size());
    for_each(topology.boundary_faces(), [&](BoundaryFaceId id) {
        topology.boundary_to_face[id] = topology.cell_to_faces.values[boundary[id.index()].index()];
    });

    const Column<FacetId, SideId> located = locate_facets(mesh, twins);
    labels.boundaries = carry_labels<BoundaryFaceId>(mesh.boundary_labels, [&](FacetId facet, auto& members) {
        if (const SideId side = located[facet]; side != SideId::none() && twins[side] == SideId::none()) {
            members.emplace_back(std::ranges::lower_bound(boundary, side) - boundary.begin());
        }
    });
    labels.interfaces = carry_labels<FaceId>(mesh.boundary_labels, [&](FacetId facet, auto& members) {
        if (const SideId side = located[facet]; side != SideId::none() && twins[side] != SideId::none()) {
            members.push_back(topology.cell_to_faces.values[side.index()]);
        }
    });
    if (std::ranges::all_of(labels.interfaces, [](const Label<FaceId>& label) { return label.members.empty(); })) {
        labels.interfaces.clear();
    }
    labels.regions = carry_labels<CellId>(
        mesh.region_labels, [](ElementId element, auto& members) { members.emplace_back(element.value); });
}

void connect_flat(const Mesh& mesh, const Twins& twins, Topology& topology, Labels& labels) {
    topology.source = mesh.source;
    copy_vertices_and_numbers(mesh, topology);
    make_faces(mesh, twins, topology);
    find_neighbours(twins, topology);
    list_cell_vertices(mesh, topology);
    find_parts(topology);
    find_boundary_and_labels(mesh, twins, topology, labels);
}

/// Cells are parted last, so that nothing joins them again, and both sides of a warped wall have the same triangles.
void connect_parted(const Mesh& mesh, const Twins& twins, const Mesh* given, Topology& topology, Labels& labels) {
    const std::optional<MatchedMesh> parted = part_cells(mesh, twins, given, topology.repairs);
    connect_flat(parted ? parted->mesh : mesh, parted ? parted->twins : twins, topology, labels);
}

} // namespace

void connect(const Mesh& mesh, const Twins& twins, Topology& topology, Labels& labels, const Mesh* given) {
    const WarpedFaces warped = find_warped_faces(mesh, twins);
    if (warped.count == 0) {
        connect_parted(mesh, twins, given, topology, labels);
        return;
    }
    topology.repairs.warped_faces = warped.count;
    topology.warp = largest_warp_by_cell(mesh, warped);
    const MatchedMesh flat = split_warped_faces(mesh, twins, warped);
    connect_parted(flat.mesh, flat.twins, given, topology, labels);
}

} // namespace polyvem::topology_stage
