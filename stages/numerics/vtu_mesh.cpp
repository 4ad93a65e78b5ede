#include "stages/numerics/vtu_mesh.hpp"

#include "stages/numerics/vtu_names.hpp"

#include <array>

namespace polyvem {
namespace {

enum VtkCellType : std::uint8_t {
    vtk_triangle = 5,
    vtk_polygon = 7,
    vtk_quad = 9,
    vtk_tetrahedron = 10,
    vtk_hexahedron = 12,
    vtk_wedge = 13,
    vtk_pyramid = 14,
    vtk_polyhedron = 42,
};

/// These counts of triangles and quadrilaterals, with three at each vertex but a pyramid's tip, can be joined in only
/// one way.
VtkCellType vtk_type_of(const Topology& topology, CellId cell) {
    const std::span<const FaceId> faces = topology.cell_to_faces[cell];
    const std::size_t vertices = topology.cell_to_vertices[cell].size();
    if (faces.size() > 6 || vertices > 8) {
        return vtk_polyhedron;
    }
    std::array<std::size_t, 3> shape{vertices, 0, 0};
    for (const FaceId face : faces) {
        const std::size_t corners = topology.face_to_vertices[face].size();
        if (corners > 4) {
            return vtk_polyhedron;
        }
        ++shape[corners - 2];
    }
    std::array<int, 8> faces_at{};
    for (const Slot slot : topology.corner_to_slot[cell]) {
        ++faces_at[slot];
    }
    if (*std::min_element(faces_at.begin(), faces_at.begin() + vertices) < 3) {
        return vtk_polyhedron;
    }
    using Shape = decltype(shape);
    for (const auto& [known, type] : {std::pair{Shape{4, 4, 0}, vtk_tetrahedron},
                                      {Shape{8, 0, 6}, vtk_hexahedron},
                                      {Shape{6, 2, 3}, vtk_wedge},
                                      {Shape{5, 4, 1}, vtk_pyramid}}) {
        if (shape == known) {
            return type;
        }
    }
    return vtk_polyhedron;
}

/// The slots of a standard cell in VTK's order: a face that points inward, or for a wedge outward, and then what lies
/// above it.
std::array<Slot, 8> vtk_corner_slots(const Topology& topology, CellId cell, std::uint8_t type) {
    const std::size_t base_size = type == vtk_tetrahedron || type == vtk_wedge ? 3 : 4;
    const std::span<const Slot> corners = topology.corner_to_slot[cell];
    const std::span<const FaceId> faces = topology.cell_to_faces[cell];
    const auto size_of = [&](std::size_t side) { return topology.face_to_vertices[faces[side]].size(); };
    std::size_t base = 0;
    std::size_t base_start = 0;
    while (size_of(base) != base_size) {
        base_start += size_of(base++);
    }
    const bool is_turned = (topology.outward[cell][base] > 0) != (type == vtk_wedge);
    std::array<Slot, 8> slots{};
    std::array<std::size_t, 8> place_in_base{};
    place_in_base.fill(base_size);
    for (std::size_t i = 0; i < base_size; ++i) {
        slots[i] = corners[base_start + (is_turned ? base_size - 1 - i : i)];
        place_in_base[slots[i]] = i;
    }
    const auto follow_edge = [&](Slot from, Slot to) {
        if (place_in_base[from] < base_size && place_in_base[to] == base_size) {
            slots[base_size + place_in_base[from]] = to;
        }
    };
    for (std::size_t side = 0, start = 0; side < faces.size(); start += size_of(side++)) {
        for (std::size_t i = 0, last = size_of(side) - 1; i < size_of(side); last = i++) {
            follow_edge(corners[start + i], corners[start + last]);
            follow_edge(corners[start + last], corners[start + i]);
        }
    }
    return slots;
}

} // namespace

VtuMesh::VtuMesh(const Topology& topology, Array<BoundaryFaceId> polygons, std::span<const FaceId> inner)
    : topology_(topology),
      vertices_(topology.vertex_number),
      cells_(topology.cell_number),
      polygons_(polygons.size() + inner.size()),
      writer_(vertices_.size(), rows()) {
    const auto face_of = [&](BoundaryFaceId id) { return topology.boundary_to_face[id]; };
    std::ranges::copy(inner, std::ranges::transform(polygons, polygons_.begin(), face_of).out);
    writer_.add<double>(VtuWriter::Section::points, "Points", vertices_.size(), 3,
                        [this](std::size_t row, double* xyz) {
                            const Vec3 position = topology_.position[vertices_.ids[row]];
                            xyz[0] = position.x;
                            xyz[1] = position.y;
                            xyz[2] = position.z;
                        });
    measure_cells();
    add_cell_arrays();
    add_on_vertices<std::int64_t>(vtu_names::vertex_number, 1, [this](VertexId vertex, std::int64_t* number) {
        *number = topology_.vertex_number[vertex];
    });
    add_on_cells<std::int64_t>(vtu_names::cell_number, 1,
                               [this](CellId cell, std::int64_t* number) { *number = topology_.cell_number[cell]; });
}

void VtuMesh::keep_cracks() {
    writer_.add_field(vtu_names::keep_cracks, 1, {1});
}

std::span<const VertexId> VtuMesh::polygon_at(std::size_t row) const {
    return topology_.face_to_vertices[polygons_[row - cells_.size()]];
}

void VtuMesh::measure_cells() {
    types_ = Array<std::uint8_t>(rows());
    point_starts_ = Array<Offset>(rows() + 1, 0);
    stream_starts_ = Array<Offset>(rows() + 1, 0);
    for_each(topology_.cells(), [&](CellId cell) {
        const std::size_t row = cells_.position[cell];
        types_[row] = vtk_type_of(topology_, cell);
        point_starts_[row] = topology_.cell_to_vertices[cell].size();
        if (types_[row] == vtk_polyhedron) {
            stream_starts_[row] = 1 + topology_.cell_to_faces[cell].size() + topology_.corner_to_slot[cell].size();
        }
    });
    for_each_index(polygons_.size(), [&](std::size_t polygon) {
        const std::size_t row = cells_.size() + polygon;
        const std::size_t corners = polygon_at(row).size();
        types_[row] = corners == 3 ? vtk_triangle : (corners == 4 ? vtk_quad : vtk_polygon);
        point_starts_[row] = corners;
    });
    exclusive_scan(point_starts_);
    exclusive_scan(stream_starts_);
}

void VtuMesh::add_cell_arrays() {
    constexpr VtuWriter::Section section = VtuWriter::Section::cells;
    writer_.add_ragged<VtuIndex>(
        section, "connectivity", rows(), 1, [this](std::size_t row) { return point_starts_[row]; },
        [this](std::size_t row, VtuIndex* points) { write_points_of(row, points); });
    writer_.add<std::int64_t>(section, "offsets", rows(), 1,
                              [this](std::size_t row, std::int64_t* end) { *end = point_starts_[row + 1]; });
    writer_.add<std::uint8_t>(section, "types", rows(), 1,
                              [this](std::size_t row, std::uint8_t* type) { *type = types_[row]; });
    if (!on_any_rank(stream_starts_[rows()] > 0)) {
        return;
    }
    writer_.add_ragged<VtuIndex>(
        section, "faces", cells_.size(), 1, [this](std::size_t row) { return stream_starts_[row]; },
        [this](std::size_t row, VtuIndex* stream) {
            if (types_[row] == vtk_polyhedron) {
                write_faces_of(cells_.ids[row], stream);
            }
        });
    writer_.add<std::int64_t>(section, "faceoffsets", rows(), 1, [this](std::size_t row, std::int64_t* end) {
        *end = types_[row] == vtk_polyhedron ? static_cast<std::int64_t>(stream_starts_[row + 1]) : -1;
    });
}

void VtuMesh::write_points_of(std::size_t row, VtuIndex* points) const {
    const auto vertices = row < cells_.size() ? topology_.cell_to_vertices[cells_.ids[row]] : polygon_at(row);
    if (row < cells_.size() && types_[row] != vtk_polyhedron) {
        const auto slots = vtk_corner_slots(topology_, cells_.ids[row], types_[row]);
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            points[i] = index_of(vertices[slots[i]]);
        }
    } else {
        std::transform(vertices.begin(), vertices.end(), points, [&](VertexId vertex) { return index_of(vertex); });
    }
}

/// The number of faces, then each as a count and its points, counter-clockwise from outside.
void VtuMesh::write_faces_of(CellId cell, VtuIndex* stream) const {
    const std::span<const FaceId> faces = topology_.cell_to_faces[cell];
    *stream++ = static_cast<VtuIndex>(faces.size());
    for (std::size_t side = 0; side < faces.size(); ++side) {
        const std::span<const VertexId> vertices = topology_.face_to_vertices[faces[side]];
        *stream++ = static_cast<VtuIndex>(vertices.size());
        const bool is_outward = topology_.outward[cell][side] > 0;
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            *stream++ = index_of(vertices[is_outward ? i : vertices.size() - 1 - i]);
        }
    }
}

} // namespace polyvem
