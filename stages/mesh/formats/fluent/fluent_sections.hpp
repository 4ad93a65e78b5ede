#pragma once

#include "framework/support/vec3.hpp"
#include "stages/mesh/formats/input_file.hpp"
#include "stages/mesh/formats/shapes.hpp"

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// Nodes, faces and cells keep the file's numbers, which begin with 1; 0 stands for none.
namespace polyvem::formats::fluent {

/// A range of nodes, faces or cells.
struct Zone {
    std::int64_t id;
    std::size_t first;
    std::size_t last;
    std::int64_t type;

    std::size_t size() const { return last + 1 - first; }
};

struct Face {
    std::size_t first_node = 0; ///< In `Sections::face_nodes`.
    std::uint32_t size = 0;     ///< 0 if the file has no face of this number.
    std::array<std::uint32_t, 2> cells{};
    std::uint32_t parent = 0;     ///< The face that was refined into this one and others.
    bool is_intersection = false; ///< Fluent made it from the two sides of an interface.
};

struct ZoneName {
    std::string kind; ///< wall, interior, fluid, ...
    std::string name;
};

/// meshio writes no faces, but lists the nodes of each cell.
struct CellsByNodes {
    const Shape* shape;
    std::vector<std::uint32_t> nodes;
};

struct Sections {
    std::vector<std::optional<Vec3>> nodes;
    double precision = 0;
    std::vector<Face> faces;
    std::vector<std::uint32_t> face_nodes;
    std::vector<Zone> face_zones;
    std::vector<Zone> cell_zones;
    std::vector<Zone> refined_cells;
    std::map<std::int64_t, ZoneName> names;
    std::vector<CellsByNodes> cells_by_nodes;
    bool has_settings = false; ///< It is a case file.
};

Sections read_sections(const InputFile& file);

} // namespace polyvem::formats::fluent
