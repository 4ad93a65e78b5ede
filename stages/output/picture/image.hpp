#pragma once

#include "stages/output/picture/canvas.hpp"

#include <array>
#include <string>

namespace polyvem::picture {

using Colour = std::array<std::uint8_t, 3>;

/// From dark blue at 0 through green to yellow at 1. Lightness rises throughout, so it also reads without colour.
Colour colour_at(double level);

struct Image {
    int width;
    int height;
    std::vector<Colour> pixels; ///< Row by row from the top.
};

/// Colours and shades the samples, darkens those at an edge by `edge_strength` (0 to 1), and averages each pixel's.
Image develop(const Canvas& canvas, double edge_strength);

std::string encode_png(const Image& image);

} // namespace polyvem::picture
