#include "stages/output/picture/canvas.hpp"

#include "framework/parallel/loops.hpp"
#include "framework/parallel/ranks.hpp"

#include <algorithm>

namespace polyvem::picture {
namespace {

/// The first sample whose centre is not before this coordinate in pixels.
int first_sample_from(double coordinate) {
    return static_cast<int>(std::ceil(coordinate * Canvas::samples_per_side - 0.5));
}

double centre_of_sample(int sample) {
    return (sample + 0.5) / Canvas::samples_per_side;
}

/// A fraction from 0 to 1 as a whole number of so many bits.
template <int Bits>
std::uint64_t quantized(double fraction) {
    return static_cast<std::int64_t>(std::clamp(fraction * (1 << Bits), 0.0, (1 << Bits) - 1.0));
}

} // namespace

Canvas::Canvas(int width, int height)
    : columns_(width * samples_per_side),
      rows_(height * samples_per_side),
      fragments_(static_cast<std::size_t>(columns_) * rows_, Fragment{0}) {}

/// Between pairs of crossings with the outline, and linear from one to the other.
void Canvas::fill_row(int index, std::span<const Corner> corners, std::uint64_t surface,
                      std::vector<Corner>& crossings) {
    const double y = centre_of_sample(index);
    crossings.clear();
    for (std::size_t i = 0, before = corners.size() - 1; i < corners.size(); before = i++) {
        // From the upper end, so that the two faces of an edge find the same crossing and leave no gap.
        const bool descends = corners[before].place.y < corners[i].place.y;
        const Corner& upper = corners[descends ? before : i];
        const Corner& lower = corners[descends ? i : before];
        if (upper.place.y <= y && y < lower.place.y) {
            const double along = (y - upper.place.y) / (lower.place.y - upper.place.y);
            crossings.push_back(
                {upper.place + along * (lower.place - upper.place), upper.level + along * (lower.level - upper.level)});
        }
    }
    std::sort(crossings.begin(), crossings.end(),
              [](const Corner& a, const Corner& b) { return a.place.x < b.place.x; });

    Fragment* fragments = fragments_.data() + static_cast<std::size_t>(index) * columns_;
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
        const Corner left = crossings[i];
        const Corner right = crossings[i + 1];
        const double per_pixel = 1 / (right.place.x - left.place.x);
        const int last = std::min(first_sample_from(right.place.x), columns_ - 1);
        for (int column = std::max(first_sample_from(left.place.x), 1); column < last; ++column) {
            const double along = (centre_of_sample(column) - left.place.x) * per_pixel;
            const auto nearness =
                quantized<Fragment::nearness_bits>(left.place.z + along * (right.place.z - left.place.z));
            const auto level = quantized<Fragment::level_bits>(left.level + along * (right.level - left.level));
            const std::uint64_t word =
                (nearness << Fragment::level_bits | level) << (Fragment::shade_bits + Fragment::tag_bits) | surface;
            fragments[column].word = std::max(fragments[column].word, word);
        }
    }
}

void Canvas::merge_on_first_rank() {
    largest_to_first_rank({&fragments_.data()->word, fragments_.size()});
}

void Canvas::draw(std::span<const Polygons> batches) {
    constexpr std::size_t rows_per_band = 64;
    for_each_block(rows_, rows_per_band, [&](std::size_t band_first, std::size_t band_last) {
        std::vector<Corner> crossings;
        for (const Polygons& batch : batches) {
            for (const Polygons::Outline& outline : batch.outlines) {
                const int first = std::max({first_sample_from(outline.top), static_cast<int>(band_first), 1});
                const int last = std::min({first_sample_from(outline.bottom), static_cast<int>(band_last), rows_ - 1});
                const auto corners = std::span(batch.corners).subspan(outline.first_corner, outline.corner_count);
                // Never the tag 0, which is the background's.
                const std::uint64_t tag = outline.tag % ((1 << Fragment::tag_bits) - 1) + 1;
                for (int index = first; index < last; ++index) {
                    fill_row(index, corners, quantized<Fragment::shade_bits>(outline.shade) << Fragment::tag_bits | tag,
                             crossings);
                }
            }
        }
    });
}

} // namespace polyvem::picture
