// No set of points is sure to hit a narrow peak, but the bounds of a formula over a box show where one may be. They
// single out a few cells, and these are integrated again in pieces that shrink towards the peak.

#include "stages/equations/diffusion/load/narrow_sources.hpp"

#include "framework/parallel/ranks.hpp"
#include "framework/support/log.hpp"
#include "stages/numerics/bounding_box.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

namespace polyvem {
namespace {

/// A peak is narrow if it is this many times the mean of |source|, both in its cell and in the domain.
constexpr double narrow_peak = 8;
// Shares of the integral of |source|.
constexpr double share_worth_a_look = 5e-3;
constexpr double share_worth_a_split = 2e-4;
constexpr double share_worth_a_warning = 0.1;

Formula::Range bounds_in(const Formula& source, const BoundingBox& box) {
    return source.bounds(std::array<Formula::Range, 3>{
        {{box.lower.x, box.upper.x}, {box.lower.y, box.upper.y}, {box.lower.z, box.upper.z}}});
}

/// Nothing where it is not finite, or depends on more than the place.
std::optional<double> sample_at(const Formula& source, const Vec3& point) {
    const auto [lower, upper] = bounds_in(source, {point, point});
    return lower == upper && std::isfinite(lower) ? std::optional(lower) : std::nullopt;
}

/// What the quadrature found in the whole domain.
struct SeenSource {
    double size; ///< About the integral of |source|.
    double mean; ///< That over the volume.

    /// How much a narrow peak could add to the integral over a volume in the box.
    double doubt_in(const Formula& source, const BoundingBox& box, double volume) const {
        const auto [lower, upper] = bounds_in(source, box);
        return std::max(-lower, upper) > narrow_peak * mean ? (upper - lower) * volume : 0;
    }
};

struct SuspectCell {
    double doubt;
    CellId cell;
    const Formula* source;
};

/// Those with the most doubt. Nearly all cells are cleared a block at a time.
std::vector<SuspectCell> find_suspect_cells(const Formula& source, FunctionRef<bool(CellId)> takes,
                                            const CellQuadrature& mesh, const SeenSource& seen) {
    constexpr std::size_t cells_in_block = 128;
    constexpr std::size_t most_suspects = 128;
    using List = std::vector<SuspectCell>;
    const auto search = [&](std::size_t first, std::size_t last) {
        BoundingBox all;
        double largest = 0;
        for (const CellId cell : IdRange<CellId>(first, last)) {
            const Vec3 centre = mesh.geometry.centroid[cell];
            all = all + BoundingBox{centre, centre}.widened(mesh.geometry.diameter[cell]);
            largest = std::max(largest, takes(cell) ? mesh.geometry.volume[cell] : 0);
        }
        List found;
        if (largest == 0 || !(seen.doubt_in(source, all, largest) > share_worth_a_look * seen.size)) {
            return found;
        }
        for (const CellId cell : IdRange<CellId>(first, last)) {
            BoundingBox box;
            for (const VertexId vertex : mesh.topology.cell_to_vertices[cell]) {
                box.include(mesh.topology.position[vertex]);
            }
            const double doubt = takes(cell) ? seen.doubt_in(source, box, mesh.geometry.volume[cell]) : 0;
            if (doubt > share_worth_a_look * seen.size && sample_at(source, mesh.geometry.centroid[cell])) {
                found.push_back({doubt, cell, &source});
            }
        }
        return found;
    };
    const auto keep_worst = [&](List some, const List& more) {
        some.insert(some.end(), more.begin(), more.end());
        std::ranges::stable_sort(some, std::greater(), &SuspectCell::doubt);
        some.resize(std::min(some.size(), most_suspects));
        return some;
    };
    return reduce_blocks(mesh.geometry.ids().size(), cells_in_block, List(), search, keep_worst);
}

/// What a closer look finds in one cell, or in several.
struct CloserLook {
    double integral = 0;
    double size = 0; ///< The integral of |source|.
    double peak = 0;
    Vec3 place{}; ///< Of the peak.

    CloserLook operator+(const CloserLook& other) const {
        const CloserLook& higher = other.peak > peak ? other : *this;
        return {integral + other.integral, size + other.size, higher.peak, higher.place};
    }
};

/// Halves the tetrahedron with the most doubt, again and again.
class PeakIntegrator {
public:
    PeakIntegrator(const std::vector<SuspectCell>& suspects, const CellQuadrature& mesh, const SeenSource& seen)
        : suspects_(suspects), seen_(seen), looks_(suspects.size()), total_size_(seen.size) {
        for (std::size_t index = 0; index < suspects.size(); ++index) {
            const CellId cell = suspects[index].cell;
            for (const std::array<Slot, 4>& slots : mesh.tetrahedra.corners[cell]) {
                Corners corners{};
                std::ranges::transform(slots, corners.begin(), [&](Slot slot) { return mesh.corner(cell, slot); });
                const auto& [a, b, c, d] = corners;
                add(corners, std::abs(dot(b - a, cross(c - a, d - a))) / 6, index);
            }
        }
    }

    /// Beside the suspects.
    std::vector<CloserLook> integrate() && {
        constexpr std::size_t most_terms = 1'000'000; // Bounds the work.
        while (!pieces_.empty() && terms_ < most_terms &&
               pieces_.front().doubt > share_worth_a_split * std::max(seen_.size, total_size_ - seen_.size)) {
            std::ranges::pop_heap(pieces_, {}, &Piece::doubt);
            const Piece piece = pieces_.back();
            pieces_.pop_back();
            count(piece, -1);
            halve(piece);
        }
        return std::move(looks_);
    }

private:
    using Corners = std::array<Vec3, 4>;

    struct Piece {
        Corners corners;
        double volume;
        double value; ///< At the centroid.
        double doubt;
        std::size_t suspect;
    };

    void count(const Piece& piece, double sign) {
        looks_[piece.suspect].integral += sign * piece.volume * piece.value;
        looks_[piece.suspect].size += sign * piece.volume * std::abs(piece.value);
        total_size_ += sign * piece.volume * std::abs(piece.value);
    }

    void add(const Corners& corners, double volume, std::size_t suspect) {
        const Formula& source = *suspects_[suspect].source;
        const Vec3 centre = 0.25 * (corners[0] + corners[1] + corners[2] + corners[3]);
        const double doubt = seen_.doubt_in(source, BoundingBox::of(corners), volume);
        // Where the bounds are infinite, the larger pieces go first and the search ends.
        const double ceiling = 1e30 * volume;
        const Piece piece{corners, volume, sample_at(source, centre).value_or(0), std::fmin(doubt, ceiling), suspect};
        constexpr std::size_t terms_like_a_piece = 20; // What it costs besides its formula.
        terms_ += source.term_count() + terms_like_a_piece;
        count(piece, 1);
        looks_[suspect] = looks_[suspect] + CloserLook{0, 0, std::abs(piece.value), centre};
        if (piece.doubt > 0) {
            pieces_.push_back(piece);
            std::ranges::push_heap(pieces_, {}, &Piece::doubt);
        }
    }

    /// Across its longest edge.
    void halve(const Piece& piece) {
        const Corners& corners = piece.corners;
        std::array<std::size_t, 2> longest{1, 0};
        for (std::size_t i = 2; i < corners.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                if (squared_norm(corners[i] - corners[j]) > squared_norm(corners[longest[0]] - corners[longest[1]])) {
                    longest = {i, j};
                }
            }
        }
        for (const std::size_t end : longest) {
            Corners half = corners;
            half[end] = 0.5 * (corners[longest[0]] + corners[longest[1]]);
            add(half, piece.volume / 2, piece.suspect);
        }
    }

    const std::vector<SuspectCell>& suspects_;
    SeenSource seen_;
    std::vector<CloserLook> looks_;
    std::vector<Piece> pieces_; ///< A heap.
    double total_size_;
    std::size_t terms_ = 0;
};

/// Sums over the cells that have a narrow peak.
struct NarrowPeaks {
    CloserLook look;
    double seen = 0;
    double seen_size = 0;
    double error = 0;

    NarrowPeaks operator+(const NarrowPeaks& other) const {
        return {look + other.look, seen + other.seen, seen_size + other.seen_size, error + other.error};
    }
};

NarrowPeaks find_narrow_peaks(const std::vector<SuspectCell>& suspects, const CellQuadrature& mesh,
                              const SeenSource& seen, FunctionRef<double(CellId)> integral) {
    const std::vector<CloserLook> looks = PeakIntegrator(suspects, mesh, seen).integrate();
    NarrowPeaks peaks;
    for (std::size_t index = 0; index < looks.size(); ++index) {
        const CloserLook& look = looks[index];
        const CellId cell = suspects[index].cell;
        const double found = integral(cell);
        // A cell may also lie on the flank of a peak next door, where only a quadrature point reaches up.
        const double height = std::max(look.peak, std::abs(found) / mesh.geometry.volume[cell]);
        if (height > narrow_peak * std::max(look.size / mesh.geometry.volume[cell], seen.mean)) {
            peaks = peaks + NarrowPeaks{look, found, std::abs(found), std::abs(look.integral - found)};
        }
    }
    return over_ranks(peaks);
}

/// With an exact solution, the errors tell what the quadrature has missed of a source that comes from it.
/// Fields have no bounds to go by.
bool may_hide_a_peak(const Problem& problem, const Formula& source) {
    return !source.constant_value() && source.fields().empty() &&
           !(problem.exact && source.origin().key.starts_with(problem.exact->origin().key));
}

} // namespace

void warn_of_narrow_sources(const Problem& problem, const Regions& regions, const CellQuadrature& mesh,
                            FunctionRef<double(CellId)> integral) {
    std::optional<SeenSource> seen;
    for (std::size_t material = 0; material < problem.materials.size(); ++material) {
        const Formula& source = problem.materials[material].source;
        if (!may_hide_a_peak(problem, source)) {
            continue;
        }
        if (!seen) {
            const IdRange<CellId> cells = mesh.geometry.ids();
            const double size = reduce_over_ranks(cells, 0.0, [&](CellId cell) { return std::abs(integral(cell)); });
            seen = {size, size / reduce_over_ranks(cells, 0.0, [&](CellId id) { return mesh.geometry.volume[id]; })};
        }
        const auto takes = [&](CellId cell) { return regions.material[cell] == material; };
        const NarrowPeaks peaks =
            find_narrow_peaks(find_suspect_cells(source, takes, mesh, *seen), mesh, *seen, integral);
        const double whole = seen->size - peaks.seen_size + peaks.look.size;
        if (peaks.error > share_worth_a_warning * whole) {
            const Vec3& place = peaks.look.place;
            warn(
                fmt::format("{}: {} is too narrow for this mesh near ({:.3g}, {:.3g}, {:.3g}): the quadrature finds "
                            "{:.3g} in cells that hold about {:.2g}. Cell by cell, its errors add up to {:.0f}% of the "
                            "whole source. Refine the mesh there, raise pipeline.load.quadrature_degree, or put a "
                            "small source into problem.point_sources",
                            source.origin().where.to_string(), source.origin().key, place.x, place.y, place.z,
                            peaks.seen, peaks.look.integral, 100 * peaks.error / whole));
        }
    }
}

} // namespace polyvem
