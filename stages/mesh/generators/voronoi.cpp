#include "framework/pipeline/stage.hpp"
#include "stages/mesh/generators/filling.hpp"
#include "stages/mesh/generators/random.hpp"
#include "stages/mesh/generators/tessellation.hpp"

namespace polyvem {
namespace {

Mesh voronoi_cells_in_box(const VoronoiOptions& options, const Part& part) {
    require_one_for_each_rank(part, options.cells, "cell");
    Tessellation tessellation = tessellate(options, SeedLayout::volume, part);
    const VoronoiDiagram& diagram = tessellation.diagram;
    const double reach = options.perturb * options.box.mesh_size(options.cells);

    const auto cells_at = [](const PointKey& key) {
        return CellsAtPoint{key[0], key[1], key[2], key[3], first_wall, first_wall};
    };
    const auto position = [&](const PointKey& key) {
        if (reach == 0) {
            return diagram.vertex(key);
        }
        const Vec3 direction = KeyedRandom(options.seed, KeyedRandom::Purpose::perturbation, key).in_unit_ball();
        return diagram.vertex(key) + diagram.safe_reach(key, reach) * along_walls(direction, key);
    };
    return weld_loose_cells(std::move(tessellation.cells), {diagram.seeds().size(), cells_at, position}, part);
}

struct VoronoiGenerator : VoronoiOptions {
    static void describe(Options<VoronoiGenerator>& options) {
        describe_common(options, "Number of cells");
        describe_lloyd(options);
    }

    void operator()(Mesh& mesh) const { mesh = generate_voronoi(*this, Part::of_this_rank()); }
};

POLYVEM_STAGE("mesh", "voronoi", VoronoiGenerator, "Voronoi cells of random seeds, relaxed by Lloyd's method");

} // namespace

Mesh generate_voronoi(const VoronoiOptions& options, const Part& part) {
    options.require_memory(part, 1500);
    const auto fill = [&](std::size_t index) { return voronoi_cells_in_box(options_for_box(options, index), {}); };
    Mesh mesh = options.has_several_boxes() ? fill_boxes(options, part, fill) : voronoi_cells_in_box(options, part);
    mesh.source = "generator voronoi";
    mesh.is_generated = true;
    return mesh;
}

} // namespace polyvem
