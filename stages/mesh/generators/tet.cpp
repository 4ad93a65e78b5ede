#include "framework/pipeline/stage.hpp"
#include "stages/mesh/generators/grid.hpp"

namespace polyvem {
namespace {

/// Kuhn's six tetrahedra round the diagonal from corner 0 to corner 7. They match across cubes.
CubePattern six_tetrahedra() {
    constexpr std::array ring{1, 3, 2, 6, 4, 5};
    CubePattern pattern{.cells = 6, .sides = {}, .mesh_size = Box().mesh_size(6)};
    for (std::size_t cell = 0; cell < ring.size(); ++cell) {
        const int a = ring[cell];
        const int b = ring[(cell + 1) % ring.size()];
        pattern.sides.insert(pattern.sides.end(), {{0, b, a}, {a, b, 7}, {0, a, 7}, {0, 7, b}});
    }
    return pattern;
}

struct TetGenerator : GeneratorOptions {
    static void describe(Options<TetGenerator>& options) {
        describe_common(options, "Number of cells, of which one box takes the nearest 6 n^3; or [nx, ny, nz] cubes", 6);
    }

    void operator()(Mesh& mesh) const { mesh = generate_tet(*this, Part::of_this_rank()); }
};

POLYVEM_STAGE("mesh", "tet", TetGenerator, "A grid of cubes, each cut into six tetrahedra");

} // namespace

Mesh generate_tet(const GeneratorOptions& options, const Part& part) {
    options.require_memory(part, 100);
    Mesh mesh = generate_grid(six_tetrahedra(), options, part);
    mesh.source = "generator tet";
    mesh.is_generated = true;
    return mesh;
}

} // namespace polyvem
