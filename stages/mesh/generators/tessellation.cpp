#include "stages/mesh/generators/tessellation.hpp"

#include "framework/support/log.hpp"
#include "stages/mesh/generators/cell_cutter.hpp"
#include "stages/mesh/generators/random.hpp"
#include "stages/mesh/generators/tuned_centroids.hpp"
#include "stages/numerics/hilbert_curve.hpp"

namespace polyvem {
namespace {

// Lloyd's method may converge to a lattice, where more than four cells meet at a point. The jitter keeps it clear of
// Voro++'s tolerance; the nudge opens an edge that is too short. Both are fractions of the spacing.
constexpr double lloyd_jitter = 1e-6;
constexpr double nudge_size = 1e-2;
constexpr std::uint32_t most_nudges = 100;

constexpr int most_tuned_steps = 100;
constexpr double fewest_tuned_layers = 3;

class Tessellator {
public:
    Tessellator(const VoronoiOptions& options, SeedLayout layout, const Part& part)
        : options_(options),
          layout_(layout),
          part_(part),
          count_(options.cells),
          diagram_(options.box, count_),
          progress_("Voronoi cells", static_cast<std::int64_t>(part.size(count_)) * (options.lloyd + 1)) {
        POLYVEM_ASSERT(part.count == 1 || part.gather_seeds);
    }

    Tessellation run() && {
        set_seeds_along_curve(scatter());
        if (options_.lloyd > 0) {
            relax();
        }
        std::vector<LooseCells> cells;
        for (std::uint32_t round = 0; !cut_or_nudge(round, cells); ++round) {
            POLYVEM_ASSERT(round < most_nudges);
        }
        return {std::move(diagram_), std::move(cells)};
    }

private:
    KeyedRandom random(KeyedRandom::Purpose purpose, std::size_t seed, std::uint32_t round = 0) const {
        return {options_.seed, purpose, {static_cast<std::uint32_t>(seed), round, 0, 0}};
    }

    Vec3 in_layout(Vec3 seed) const {
        if (layout_ == SeedLayout::mid_plane) {
            seed.z = diagram_.extent().z / 2;
        }
        return seed;
    }

    /// Moved at random by up to `size` spacings, and reflected at the walls.
    Vec3 shaken(Vec3 seed, double size, KeyedRandom random) const {
        for (int axis = 0; axis < 3; ++axis) {
            const double extent = diagram_.extent()[axis];
            const double reach = size * std::min(diagram_.spacing(), extent);
            const double moved = std::abs(seed[axis] + reach * (2 * random.uniform() - 1));
            seed[axis] = std::min(moved, 2 * extent - moved);
        }
        return in_layout(seed);
    }

    Array<Vec3> scatter() const {
        Array<Vec3> seeds(count_);
        const Vec3& extent = diagram_.extent();
        for_each_index(count_, [&](std::size_t seed) {
            KeyedRandom numbers = random(KeyedRandom::Purpose::seed_position, seed);
            seeds[seed] =
                in_layout({extent.x * numbers.uniform(), extent.y * numbers.uniform(), extent.z * numbers.uniform()});
        });
        return seeds;
    }

    void set_seeds_along_curve(const Array<Vec3>& seeds) {
        const auto order = order_along_curve(count_, diagram_.extent(), [&](std::size_t seed) { return seeds[seed]; });
        Array<Vec3> sorted(count_);
        for_each_index(count_, [&](std::size_t place) { sorted[place] = seeds[order[place]]; });
        diagram_.set_seeds(std::move(sorted));
    }

    /// Calls `work(first, last)` in parallel for blocks of this part's seeds, then fetches what the other parts wrote.
    void update_own(Array<Vec3>& seeds, FunctionRef<void(std::size_t, std::size_t)> work) {
        const std::size_t offset = part_.first(count_);
        for_each_block(part_.size(count_), LooseCells::block, [&](std::size_t first, std::size_t last) {
            work(offset + first, offset + last);
            progress_.advance(static_cast<std::int64_t>(last - first));
        });
        if (part_.gather_seeds) {
            part_.gather_seeds(seeds);
        }
    }

    void relax() {
        // Seeds keep their numbers until after the last step.
        Array<KnownNeighbours> neighbours(is_tuned(options_.lloyd) ? part_.size(count_) : 0, {});
        for (int step = 1; step < options_.lloyd; ++step) {
            diagram_.set_seeds(centroids(step, neighbours));
        }
        set_seeds_along_curve(centroids(options_.lloyd, neighbours));
    }

    /// The cutters differ by rounding, which `auto` keeps from showing in the mesh. Lloyd's method amplifies it from
    /// step to step. And where cells reach from wall to wall, the last bits of the seeds decide how Voro++ numbers
    /// their vertices.
    bool is_tuned(int step) const {
        if (options_.cutter != "auto") {
            return options_.cutter == "tuned";
        }
        const double layers = diagram_.box().shortest_edge() / diagram_.unit() / diagram_.spacing();
        return layers > fewest_tuned_layers && step > options_.lloyd - most_tuned_steps;
    }

    Array<Vec3> centroids(int step, std::span<KnownNeighbours> neighbours) {
        Array<Vec3> seeds(count_);
        update_own(seeds, [&](std::size_t first, std::size_t last) {
            if (is_tuned(step)) {
                find_centroids_tuned(diagram_, first, neighbours.subspan(first - part_.first(count_), last - first),
                                     seeds);
            } else {
                find_centroids(diagram_, first, last, seeds);
            }
            for (std::size_t seed = first; seed < last; ++seed) {
                seeds[seed] = shaken(seeds[seed], lloyd_jitter, random(KeyedRandom::Purpose::lloyd_jitter, seed, step));
            }
        });
        return seeds;
    }

    /// So short that a random mesh seldom has such an edge, yet far above Voro++'s tolerance and the rounding of the
    /// final coordinates.
    double shortest_edge() const {
        const Box& box = diagram_.box();
        const double cell_size = std::min(diagram_.spacing(), box.shortest_edge() / diagram_.unit());
        const double rounding = std::max({box.rounding(0), box.rounding(1), box.rounding(2)}) / diagram_.unit();
        return std::max({cell_size * 1e-3 / static_cast<double>(count_), 1e-9 * diagram_.spacing(),
                         std::min(16 * rounding, 1e-3 * cell_size)});
    }

    /// Cuts this part's cells. If those of any part are degenerate, it nudges their seeds and returns false.
    bool cut_or_nudge(std::uint32_t round, std::vector<LooseCells>& cells) {
        cells.assign(block_count(part_.size(count_), LooseCells::block), {});
        Array<Vec3> seeds = Array<Vec3>::copy_of(diagram_.seeds());
        update_own(seeds, [&](std::size_t first, std::size_t last) {
            CutCells cut = cut_cells(diagram_, first, last, shortest_edge());
            cells[(first - part_.first(count_)) / LooseCells::block] = std::move(cut.cells);
            for (const std::uint32_t seed : cut.degenerate) {
                seeds[seed] = shaken(seeds[seed], nudge_size, random(KeyedRandom::Purpose::nudge, seed, round));
            }
        });
        if (std::equal(seeds.begin(), seeds.end(), diagram_.seeds().begin())) {
            return true;
        }
        diagram_.set_seeds(std::move(seeds));
        return false;
    }

    const VoronoiOptions& options_;
    SeedLayout layout_;
    const Part& part_;
    std::size_t count_;
    VoronoiDiagram diagram_;
    Progress progress_;
};

} // namespace

Tessellation tessellate(const VoronoiOptions& options, SeedLayout layout, const Part& part) {
    return Tessellator(options, layout, part).run();
}

} // namespace polyvem
