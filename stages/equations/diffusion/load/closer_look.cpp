#include "stages/equations/diffusion/load/closer_look.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace polyvem::narrow {
namespace {

constexpr double share_worth_a_split = 2e-4; // Of the integral of |source|.

double magnitude_of(const Formula::Range& range) {
    return std::max(-range.lower, range.upper);
}

/// The mean of |source| on a line, which is halved where its bounds are furthest apart. So a sheet that it crosses is
/// found in a few steps, however thin.
double mean_on_line(const BoundedSource& source, const Vec3& from, const Vec3& to, int halvings, Peak& peak) {
    struct Stretch {
        double start;
        double length;
        double doubt;
    };
    const auto point_at = [&](double share) { return from + share * (to - from); };
    std::vector<Stretch> heap{{0, 1, 1}};
    for (int count = 0; count < halvings && heap.front().doubt > 0; ++count) {
        std::ranges::pop_heap(heap, {}, &Stretch::doubt);
        const double first = heap.back().start;
        const double length = heap.back().length / 2;
        heap.pop_back();
        for (const double start : {first, first + length}) {
            const auto [lower, upper] =
                source.bounds_in(BoundingBox::of(std::array{point_at(start), point_at(start + length)}));
            heap.push_back({start, length, std::isfinite(upper - lower) ? (upper - lower) * length : 0});
            std::ranges::push_heap(heap, {}, &Stretch::doubt);
        }
    }
    double mean = 0;
    for (const Stretch& stretch : heap) {
        const Vec3 middle = point_at(stretch.start + stretch.length / 2);
        const double height = std::abs(source.at(middle).value_or(0));
        mean += stretch.length * height;
        peak = peak + Peak{height, middle};
    }
    return mean;
}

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

    CloserLooks integrate() && {
        while (!pieces_.empty() && terms_ < most_terms &&
               pieces_.front().doubt > share_worth_a_split * std::max(seen_.size, total_size_ - seen_.size)) {
            std::ranges::pop_heap(pieces_, {}, &Piece::doubt);
            const Piece piece = pieces_.back();
            pieces_.pop_back();
            count(piece, -1);
            halve(piece);
        }
        const OpenPieces open = probe_open_pieces();
        return {std::move(looks_), open};
    }

private:
    using Corners = std::array<Vec3, 4>;

    static constexpr std::size_t most_terms = 1'000'000;  ///< Bounds the work.
    static constexpr std::size_t terms_like_a_piece = 20; ///< What it costs besides its formula.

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
        const BoundedSource& source = suspects_[suspect].source;
        const Vec3 centre = 0.25 * (corners[0] + corners[1] + corners[2] + corners[3]);
        const double doubt = seen_.doubt_in(source, BoundingBox::of(corners), volume);
        // Where the bounds are infinite, the larger pieces go first and the search ends.
        const double ceiling = 1e30 * volume;
        const Piece piece{corners, volume, source.at(centre).value_or(0), std::fmin(doubt, ceiling), suspect};
        terms_ += source.formula->term_count() + terms_like_a_piece;
        count(piece, 1);
        looks_[suspect].peak = looks_[suspect].peak + Peak{std::abs(piece.value), centre};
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

    /// Infinite bounds say nothing: sin(x)/x has them. Pieces are drawn in proportion to their doubt.
    OpenPieces probe_open_pieces() const {
        OpenPieces open;
        std::vector<const Piece*> bounded;
        for (const Piece& piece : pieces_) {
            const double bound =
                magnitude_of(suspects_[piece.suspect].source.bounds_in(BoundingBox::of(piece.corners)));
            if (std::isfinite(bound)) {
                bounded.push_back(&piece);
                open = open + OpenPieces{.doubt = piece.doubt, .bound = {bound, piece.corners[0]}};
            }
        }
        if (bounded.empty()) {
            return open;
        }
        constexpr int halvings = 40;
        constexpr std::size_t bounds_of_a_draw = 4 * 3 * std::size_t{halvings};
        const std::size_t terms = suspects_.front().source.formula->term_count() + terms_like_a_piece;
        const std::size_t all_draws = 1 + 2 * most_terms / (bounds_of_a_draw * terms);
        const double step = open.doubt / static_cast<double>(all_draws);
        double passed = step / 2;
        for (const Piece* piece : bounded) {
            passed += piece->doubt;
            const double draws = std::floor(passed / step);
            if (!(draws > 0)) {
                continue;
            }
            passed -= draws * step;
            const auto& [a, b, c, d] = piece->corners;
            double mean = 0;
            for (const Vec3& corner : piece->corners) {
                const Vec3 opposite = (a + b + c + d - corner) / 3;
                mean += mean_on_line(suspects_[piece->suspect].source, corner, opposite, halvings, open.found) / 4;
            }
            open.missed += draws * step / piece->doubt * piece->volume * (mean - std::abs(piece->value));
        }
        return open;
    }

    const std::vector<SuspectCell>& suspects_;
    SeenSource seen_;
    std::vector<CloserLook> looks_;
    std::vector<Piece> pieces_; ///< A heap.
    double total_size_;
    std::size_t terms_ = 0;
};

} // namespace

Formula::Range BoundedSource::bounds_in(const BoundingBox& box) const {
    thread_local std::vector<Formula::Range> ranges;
    ranges = {{box.lower.x, box.upper.x}, {box.lower.y, box.upper.y}, {box.lower.z, box.upper.z}};
    for (const fields::LinearFit& input : inputs) {
        const double middle = input(0.5 * (box.lower + box.upper));
        double spread = 0;
        for (int axis = 0; axis < 3; ++axis) {
            spread += std::abs(input.gradient[axis]) * box.size()[axis] / 2;
        }
        ranges.push_back(std::isnan(middle) ? Formula::Range{-HUGE_VAL, HUGE_VAL}
                                            : Formula::Range{middle - spread, middle + spread});
    }
    return formula->bounds(ranges);
}

std::optional<double> BoundedSource::at(const Vec3& point) const {
    const auto [lower, upper] = bounds_in({point, point});
    return lower == upper && std::isfinite(lower) ? std::optional(lower) : std::nullopt;
}

double SeenSource::doubt_in(const BoundedSource& source, const BoundingBox& box, double its_volume) const {
    const Formula::Range range = source.bounds_in(box);
    return magnitude_of(range) > narrow_peak * mean() ? (range.upper - range.lower) * its_volume : 0;
}

CloserLooks look_closer(const std::vector<SuspectCell>& suspects, const CellQuadrature& mesh, const SeenSource& seen) {
    return PeakIntegrator(suspects, mesh, seen).integrate();
}

} // namespace polyvem::narrow
