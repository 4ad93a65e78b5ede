#include "stages/mesh/generators/tuned_centroids.hpp"

#include "stages/mesh/generators/cell_cutter.hpp"
#include "stages/mesh/generators/nearby_seeds.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/mesh/generators/tuned_centroids_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/mesh/generators/convex_cell-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {
namespace {

class TunedCutter {
public:
    explicit TunedCutter(const VoronoiDiagram& diagram) : diagram_(diagram), nearby_(diagram.grid()) {}

    /// In place of the neighbours of a cell that has not been cut before.
    KnownNeighbours nearest_seeds(std::size_t seed) {
        KnownNeighbours known;
        for (const NearbySeeds::Found& found : nearby_.in_shell(diagram_.seeds()[seed], 0, 1.6 * diagram_.spacing())) {
            known.add(found.seed);
        }
        return known;
    }

    /// False if the cell is beyond `ConvexCell`.
    HWY_FLATTEN bool cut(std::size_t seed, const KnownNeighbours& known) {
        const Vec3 centre = diagram_.seeds()[seed];
        cell_.reset(-centre, diagram_.extent() - centre);
        if (!cut_by({known.seeds.data(), known.count}, centre)) {
            return false;
        }
        // Shells of seeds, until the next is more than twice as far as any vertex. One is nearly always enough.
        double inner = 0;
        double outer = std::min(2.6 * diagram_.spacing(), 2 * cell_.radius());
        while (outer > inner) {
            if (!cut_by(without(known, in_shell(centre, inner, outer)), centre)) {
                return false;
            }
            inner = outer;
            outer = std::min(1.5 * outer, 2 * cell_.radius());
        }
        return true;
    }

    Vec3 centroid() const { return cell_.centroid(); }

    KnownNeighbours neighbours() const {
        KnownNeighbours known;
        for (std::uint64_t rest = cell_.faces() >> ConvexCell::walls; rest != 0; rest &= rest - 1) {
            known.add(seed_behind_[ConvexCell::walls + std::countr_zero(rest)]);
        }
        return known;
    }

private:
    bool cut_by(std::span<const std::uint32_t> seeds, const Vec3& centre) {
        for (const std::uint32_t seed : seeds) {
            const ConvexCell::Outcome outcome = cell_.cut(diagram_.seeds()[seed] - centre);
            if (outcome == ConvexCell::Outcome::failed) {
                return false;
            }
            if (outcome == ConvexCell::Outcome::cut) {
                seed_behind_[cell_.plane_count() - 1] = seed;
            }
        }
        return true;
    }

    /// The seeds further than `inner` and no further than `outer`, in no order. Valid until the next call.
    std::span<std::uint32_t> in_shell(const Vec3& centre, double inner, double outer) {
        const SeedGrid::Entries& entries = diagram_.grid().entries();
        const std::uint32_t* seeds = entries.seed.data(); // Read up to a pack past the end, as arrays allow.
        std::size_t count = 0;
        diagram_.grid().near(centre, outer, [&](std::size_t first, std::size_t last) HWY_ATTR {
            if (shell_.size() < count + (last - first) + lanes) {
                shell_.resize(2 * (count + (last - first) + lanes));
            }
            for (std::size_t entry = first; entry < last; entry += lanes) {
                const Pack3 step =
                    minus(load(entries.x.data(), entries.y.data(), entries.z.data(), entry), splat(centre));
                const Pack squared = dot_add(step, step, splat(0));
                const auto is_within = hn::And(squared > splat(inner * inner), squared <= splat(outer * outer));
                const unsigned within = bits_of(is_within) & ((1U << std::min(last - entry, lanes)) - 1);
                // Highway 1.0 would build a table at each call of its Compress.
                for (std::size_t lane = 0; lane < lanes; ++lane) {
                    shell_[count] = seeds[entry + lane];
                    count += within >> lane & 1;
                }
            }
        });
        return {shell_.data(), count};
    }

    static std::span<std::uint32_t> without(const KnownNeighbours& known, std::span<std::uint32_t> seeds) {
        std::size_t count = 0;
        for (const std::uint32_t seed : seeds) {
            seeds[count] = seed;
            count += holds(known, seed) ? 0 : 1;
        }
        return seeds.first(count);
    }

    static bool holds(const KnownNeighbours& known, std::uint32_t seed) {
        constexpr hn::CappedTag<std::uint32_t, 8> numbers;
        auto is_equal = hn::FirstN(numbers, 0);
        for (std::size_t item = 0; item < known.seeds.size(); item += hn::MaxLanes(numbers)) {
            is_equal = hn::Or(is_equal, hn::LoadU(numbers, known.seeds.data() + item) == hn::Set(numbers, seed));
        }
        return !hn::AllFalse(numbers, is_equal);
    }

    const VoronoiDiagram& diagram_;
    NearbySeeds nearby_;
    std::vector<std::uint32_t> shell_;
    ConvexCell cell_;
    std::array<std::uint32_t, ConvexCell::capacity> seed_behind_{}; ///< Each plane.
};

} // namespace

std::size_t centroids_kernel(const VoronoiDiagram& diagram, std::size_t first, std::span<KnownNeighbours> neighbours,
                             std::span<Vec3> centroids) {
    TunedCutter cutter(diagram);
    std::size_t left_over = 0;
    for (std::size_t item = 0; item < neighbours.size(); ++item) {
        const std::size_t seed = first + item;
        if (neighbours[item].count == 0) {
            neighbours[item] = cutter.nearest_seeds(seed);
        }
        if (cutter.cut(seed, neighbours[item])) {
            centroids[seed] = diagram.seeds()[seed] + cutter.centroid();
            neighbours[item] = cutter.neighbours();
        } else {
            find_centroids(diagram, seed, seed + 1, centroids);
            neighbours[item] = {};
            ++left_over;
        }
    }
    return left_over;
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(centroids_kernel);

std::size_t find_centroids_tuned(const VoronoiDiagram& diagram, std::size_t first,
                                 std::span<KnownNeighbours> neighbours, std::span<Vec3> centroids) {
    return HWY_DYNAMIC_DISPATCH(centroids_kernel)(diagram, first, neighbours, centroids);
}

} // namespace polyvem
#endif
