#include "framework/pipeline/stage.hpp"
#include "stages/mesh/generators/grid.hpp"

namespace polyvem {

Mesh generate_hex(const GeneratorOptions& options, const Part& part) {
    options.require_memory(part, 200);
    const CubePattern cube{
        .cells = 1,
        .sides = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}},
        .mesh_size = 1,
    };
    Mesh mesh = generate_grid(cube, options, part);
    mesh.source = "generator hex";
    mesh.is_generated = true;
    return mesh;
}

namespace {

struct HexGenerator : GeneratorOptions {
    static void describe(Options<HexGenerator>& options) {
        describe_common(options, "Number of cells, of which one box takes the nearest n^3; or [nx, ny, nz]", 1);
    }

    void operator()(Mesh& mesh) const { mesh = generate_hex(*this, Part::of_this_rank()); }
};

POLYVEM_STAGE("mesh", "hex", HexGenerator, "A grid of hexahedra");

} // namespace
} // namespace polyvem
