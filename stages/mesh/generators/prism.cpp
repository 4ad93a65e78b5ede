#include "framework/pipeline/stage.hpp"
#include "stages/mesh/generators/filling.hpp"
#include "stages/mesh/generators/grid_lines.hpp"
#include "stages/mesh/generators/random.hpp"
#include "stages/mesh/generators/tessellation.hpp"
#include "stages/numerics/hilbert_curve.hpp"

namespace polyvem {
namespace {

constexpr std::uint32_t floor_wall = wall_code(2, false);
constexpr std::uint32_t ceiling_wall = wall_code(2, true);

/// One layer of upright Voronoi cells, whose floors are the polygons. It is small, so every part makes all of it.
Tessellation floor_plan(VoronoiOptions options, std::uint32_t layers) {
    options.cells = std::max<std::int64_t>(1, (options.cells + layers / 2) / layers);
    const Vec3 extent = options.box.extent();
    options.box.low.z = 0;
    options.box.high.z = std::sqrt(extent.x * extent.y / static_cast<double>(options.cells));
    return tessellate(options, SeedLayout::mid_plane, {});
}

/// The key of a point is the three polygons and walls that meet there, and its level.
class PrismStack {
public:
    PrismStack(const VoronoiOptions& options, int layers)
        : options_(options),
          layers_(layers),
          plan_(floor_plan(options, layers_)),
          polygons_(plan_.diagram.seeds().size()),
          mesh_size_(options.box.mesh_size(std::int64_t{layers_} * polygons_)) {
        const double height = plan_.diagram.spacing(); // Blobs are compact when counted in cells.
        const Vec3 extent{plan_.diagram.extent().x, plan_.diagram.extent().y, layers_ * height};
        prism_of_cell_ = order_along_curve(size(), extent, [&](std::size_t prism) {
            const Vec3& seed = plan_.diagram.seeds()[prism % polygons_];
            const std::size_t layer = prism / polygons_;
            return Vec3{seed.x, seed.y, (static_cast<double>(layer) + 0.5) * height};
        });
        cell_of_prism_ = places_in(prism_of_cell_);
    }

    std::size_t size() const { return std::size_t{polygons_} * layers_; }

    void append(std::size_t cell, LooseCells& cells) const {
        const std::uint32_t polygon = prism_of_cell_[cell] % polygons_;
        const std::uint32_t layer = prism_of_cell_[cell] / polygons_;
        const LooseCells& block = plan_.cells[polygon / LooseCells::block];
        const std::span<const PointKey> corners = block.corners_of(polygon % LooseCells::block);
        const std::span<const Slot> ring = floor_of(block, polygon % LooseCells::block);
        const std::size_t count = ring.size();

        // Corner 2i is on the floor and 2i + 1 above it.
        const auto add = [&](std::size_t i, std::size_t level) {
            cells.side_corners.push_back(static_cast<Slot>(2 * (i % count) + level));
        };
        for (std::size_t i = 0; i < count; ++i) {
            const PointKey& key = corners[ring[i]];
            cells.corners.push_back({key[0], key[1], key[2], layer});
            cells.corners.push_back({key[0], key[1], key[2], layer + 1});
            add(i, 0);
        }
        cells.end_side(layer == 0 ? floor_wall : cell_at(polygon, layer - 1));
        for (std::size_t i = count; i-- > 0;) {
            add(i, 1);
        }
        cells.end_side(cell_at(polygon, layer + 1));
        for (std::size_t i = 0; i < count; ++i) {
            add(i, 0);
            add(i, 1);
            add(i + 1, 1);
            add(i + 1, 0);
            cells.end_side(cell_at(across_edge(polygon, corners[ring[i]], corners[ring[(i + 1) % count]]), layer));
        }
        cells.end_cell();
    }

    CellsAtPoint cells_at(const PointKey& key) const {
        CellsAtPoint cells{};
        for (int i = 0; i < 3; ++i) {
            cells[2 * i] = key[3] == 0 ? floor_wall : cell_at(key[i], key[3] - 1);
            cells[2 * i + 1] = cell_at(key[i], key[3]);
        }
        return cells;
    }

    Vec3 position(const PointKey& key) const {
        const PointKey below{key[0], key[1], key[2], floor_wall};
        Vec3 point = plan_.diagram.vertex(below);
        point.z = options_.box.at(2, static_cast<double>(key[3]) / layers_);
        if (options_.perturb == 0) {
            return point;
        }
        const double layer_height = options_.box.extent().z / layers_;
        const double reach = plan_.diagram.safe_reach(below, std::min(options_.perturb * mesh_size_, layer_height / 4));
        const Vec3 direction = KeyedRandom(options_.seed, KeyedRandom::Purpose::perturbation, key).in_unit_ball();
        const bool is_outermost = key[3] == 0 || key[3] == layers_;
        return point + reach * along_walls(direction, is_outermost ? below : key);
    }

private:
    static std::span<const Slot> floor_of(const LooseCells& block, std::size_t cell) {
        std::size_t side = block.ends[cell].sides;
        while (block.sides[side].across != floor_wall) {
            ++side;
        }
        return block.slots_of(side);
    }

    /// The other polygon or wall that both ends of an edge touch.
    static std::uint32_t across_edge(std::uint32_t polygon, const PointKey& from, const PointKey& to) {
        return *std::find_if(from.begin(), from.end(), [&](std::uint32_t code) {
            return code != polygon && std::find(to.begin(), to.end(), code) != to.end();
        });
    }

    std::uint32_t cell_at(std::uint32_t polygon, std::uint32_t layer) const {
        if (is_wall(polygon)) {
            return polygon;
        }
        return layer == layers_ ? ceiling_wall : cell_of_prism_[layer * polygons_ + polygon];
    }

    const VoronoiOptions& options_;
    std::uint32_t layers_;
    Tessellation plan_;
    std::uint32_t polygons_;
    double mesh_size_;
    Array<std::uint32_t> prism_of_cell_; ///< Prisms are counted layer by layer, cells along the curve.
    Array<std::uint32_t> cell_of_prism_;
};

struct PrismGenerator : VoronoiOptions {
    static void describe(Options<PrismGenerator>& options) {
        describe_common(options, "Number of cells; the nearest multiple of the n layers is taken, with n as for hex");
        describe_lloyd(options);
    }

    void operator()(Mesh& mesh) const { mesh = generate_prism(*this, Part::of_this_rank()); }
};

POLYVEM_STAGE("mesh", "prism", PrismGenerator, "Voronoi polygons, extruded along z in layers");

Mesh prisms_in_box(const VoronoiOptions& options, int layers, const Part& part) {
    const PrismStack stack(options, layers);
    require_one_for_each_rank(part, stack.size(), "cell");
    const std::size_t count = part.size(stack.size());
    std::vector<LooseCells> blocks(block_count(count, LooseCells::block));
    for_each_block(count, LooseCells::block, [&](std::size_t first, std::size_t last) {
        LooseCells& block = blocks[first / LooseCells::block];
        for (std::size_t cell = first; cell < last; ++cell) {
            stack.append(part.first(stack.size()) + cell, block);
        }
        block.shrink();
    });
    const auto cells_at = [&](const PointKey& key) { return stack.cells_at(key); };
    const auto position = [&](const PointKey& key) { return stack.position(key); };
    return weld_loose_cells(std::move(blocks), {stack.size(), cells_at, position}, part);
}

} // namespace

Mesh generate_prism(const VoronoiOptions& options, const Part& part) {
    options.require_memory(part, 700);
    const GridLines levels = plan_grid(options, 1)[2];
    const auto fill = [&](std::size_t index) {
        return prisms_in_box(options_for_box(options, index), levels.cubes_across(options.boxes[index], 2), {});
    };
    Mesh mesh = options.has_several_boxes() ? fill_boxes(options, part, fill)
                                            : prisms_in_box(options, levels.cubes_across(options.box, 2), part);
    mesh.source = "generator prism";
    mesh.is_generated = true;
    return mesh;
}

} // namespace polyvem
