#pragma once

#include "framework/support/vec3.hpp"
#include "stages/mesh/formats/input_file.hpp"
#include "stages/mesh/formats/shapes.hpp"

#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace polyvem::formats::medit {

/// The whole numbers under one keyword, row after row. An element's row has its vertices and then its reference.
struct Table {
    std::string_view keyword;
    const Shape* shape; ///< Null for the lists of polygons and polyhedra.
    std::size_t width;
    std::vector<std::int64_t> numbers;

    std::size_t rows() const { return numbers.size() / width; }
};

/// Fields with values at the vertices, or in the cells of one shape.
struct Solution {
    const Shape* shape;
    std::size_t rows;
    std::vector<std::size_t> widths;
    std::vector<std::vector<double>> fields;
};

/// What a mesh or a solution file holds, be it text or binary.
struct Content {
    std::vector<Vec3> vertices;
    std::vector<double> vertex_references;
    double precision = 0;
    std::vector<Table> tables;
    std::vector<Solution> solutions;
};

/// Of a binary file; nothing for any other.
std::optional<std::endian> byte_order(std::string_view bytes);

/// A note names the keywords that were passed over.
Content read_content(const InputFile& file);

} // namespace polyvem::formats::medit
