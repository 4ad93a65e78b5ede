#pragma once

#include "framework/support/vec3.hpp"
#include "framework/world/array.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace polyvem::picture {

/// All that is known of the surface at one sample, in one word with the nearness in its highest bits. Drawing keeps the
/// larger word, so the order of drawing has no say, and canvases of parts of a mesh merge by their maximum.
struct Fragment {
    static constexpr int tag_bits = 20;
    static constexpr int shade_bits = 8;
    static constexpr int level_bits = 10;
    static constexpr int nearness_bits = 64 - tag_bits - shade_bits - level_bits;

    std::uint64_t word; ///< 0 where nothing is drawn.

    std::uint32_t tag() const { return word & ((1 << tag_bits) - 1); }
    std::uint32_t shade() const { return word >> tag_bits & ((1 << shade_bits) - 1); }
    std::uint32_t level() const { return word >> (tag_bits + shade_bits) & ((1 << level_bits) - 1); }
};

struct Corner {
    Vec3 place;   ///< As Camera::project gives it.
    double level; ///< On the colour scale, from 0 to 1.
};

/// Flat polygons, convex or not, ready to draw.
struct Polygons {
    struct Outline {
        std::size_t first_corner;
        std::size_t corner_count;
        double top;
        double bottom;
        double shade;
        std::uint32_t tag; ///< A line is drawn where tags differ.
    };

    std::vector<Corner> corners;
    std::vector<Outline> outlines;
};

/// A depth buffer with several samples in each pixel.
class Canvas {
public:
    static constexpr int samples_per_side = 2;

    Canvas(int width, int height);

    /// The outermost samples stay empty.
    void draw(std::span<const Polygons> batches);

    /// Collective. The first rank's canvas gets what all have drawn.
    void merge_on_first_rank();

    /// In samples.
    int columns() const { return columns_; }
    int rows() const { return rows_; }
    const Fragment* row(int index) const { return fragments_.data() + static_cast<std::size_t>(index) * columns_; }

private:
    void fill_row(int index, std::span<const Corner> corners, std::uint64_t surface, std::vector<Corner>& crossings);

    int columns_;
    int rows_;
    Array<Fragment> fragments_;
};

} // namespace polyvem::picture
