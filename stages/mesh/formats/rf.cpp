// The RF (REGN_FACE) format. NAME.ele has the number of cells and a 0; then for each cell its number and its count of
// faces, and for each face a number, its count of points and the points.

#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/node_file.hpp"

namespace polyvem::formats {

bool is_rf(const InputFile& elements) {
    Tokenizer tokens(elements);
    tokens.integer();
    return !tokens.at_line_end() && tokens.integer() == 0; // Where TetGen counts the nodes of a tetrahedron.
}

Mesh read_rf(const InputFile& nodes, const InputFile& elements) {
    MeshBuilder builder(elements.name);
    const PointNumbers numbers = read_node_file(nodes, builder);

    Tokenizer tokens(elements);
    const std::size_t cells = tokens.count("cells", 4);
    tokens.line();
    std::vector<PointId> points;
    for (std::size_t cell = 0; cell < cells; ++cell) {
        const std::int64_t number = tokens.integer();
        builder.begin_cell(number);
        for (std::size_t faces = tokens.count("faces"); faces > 0; --faces) {
            tokens.integer();
            points.resize(tokens.count("points"));
            for (PointId& point : points) {
                point = numbers.find(tokens.integer(), number, tokens);
            }
            builder.add_side(points);
        }
    }
    tokens.expect_end("cell");
    return builder.finish();
}

} // namespace polyvem::formats
