#include "stages/output/picture/image.hpp"

#include "framework/parallel/loops.hpp"
#include "framework/support/error.hpp"

#include <zlib.h>

#include <algorithm>

namespace polyvem::picture {
namespace {

std::string big_endian(std::uint32_t number) {
    return {static_cast<char>(number >> 24), static_cast<char>(number >> 16), static_cast<char>(number >> 8),
            static_cast<char>(number)};
}

std::string png_chunk(std::string_view type, std::string_view data) {
    const std::string checked = std::string(type).append(data);
    const uLong checksum = crc32_z(0, reinterpret_cast<const Bytef*>(checked.data()), checked.size());
    return big_endian(data.size()) + checked + big_endian(checksum);
}

/// Each row as its differences from the one above, which are mostly runs of zeros.
std::vector<Bytef> filtered_rows(const Image& image) {
    constexpr Bytef up_filter = 2;
    const std::size_t row_bytes = sizeof(Colour) * image.width;
    const auto* bytes = reinterpret_cast<const Bytef*>(image.pixels.data());
    std::vector<Bytef> filtered((row_bytes + 1) * image.height, up_filter);
    std::copy_n(bytes, row_bytes, filtered.data() + 1);
    for (int y = 1; y < image.height; ++y) {
        const Bytef* row = bytes + y * row_bytes;
        std::transform(row, row + row_bytes, row - row_bytes, filtered.data() + y * (row_bytes + 1) + 1,
                       std::minus<>());
    }
    return filtered;
}

std::string deflated(std::vector<Bytef> bytes) {
    z_stream stream{};
    if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS, MAX_MEM_LEVEL, Z_RLE) != Z_OK) {
        throw std::bad_alloc();
    }
    std::string packed(deflateBound(&stream, bytes.size()), '\0');
    stream.next_in = bytes.data();
    stream.avail_in = bytes.size();
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = packed.size();
    const int status = deflate(&stream, Z_FINISH);
    packed.resize(stream.total_out);
    deflateEnd(&stream);
    POLYVEM_ASSERT(status == Z_STREAM_END);
    return packed;
}

} // namespace

Colour colour_at(double level) {
    // Nine evenly spaced colours of viridis, by van der Walt and Smith (CC0).
    constexpr std::array<Colour, 9> stops{{{68, 1, 84},
                                           {71, 45, 123},
                                           {59, 82, 139},
                                           {44, 114, 142},
                                           {33, 145, 140},
                                           {40, 174, 128},
                                           {94, 201, 98},
                                           {173, 220, 48},
                                           {253, 231, 37}}};
    const double place = level * (stops.size() - 1);
    const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    Colour colour{};
    for (std::size_t channel = 0; channel < colour.size(); ++channel) {
        colour[channel] = std::lround(std::lerp(stops[below][channel], stops[below + 1][channel], place - below));
    }
    return colour;
}

Image develop(const Canvas& canvas, double edge_strength) {
    constexpr int side = Canvas::samples_per_side;
    constexpr std::uint32_t full = 255;
    std::array<Colour, 1 << Fragment::level_bits> palette{};
    for (std::size_t level = 0; level < palette.size(); ++level) {
        palette[level] = colour_at(level / (palette.size() - 1.0));
    }
    // By how many of a sample's four neighbours lie on another face, which weighs a slanting line like a straight one.
    std::array<std::uint32_t, 5> edge_shades{};
    for (std::size_t others = 0; others < edge_shades.size(); ++others) {
        edge_shades[others] = std::lround(full * (1 - edge_strength * std::min(1.0, 0.7 * others)));
    }

    Image image{canvas.columns() / side, canvas.rows() / side};
    image.pixels.resize(static_cast<std::size_t>(image.width) * image.height);
    const auto develop_row = [&](std::size_t y) {
        for (int x = 0; x < image.width; ++x) {
            std::array<std::uint32_t, 3> sum{};
            for (int sample = 0; sample < side * side; ++sample) {
                const int row = static_cast<int>(y) * side + sample / side;
                const Fragment* here = canvas.row(row) + x * side + sample % side;
                Colour colour{full, full, full};
                std::uint32_t brightness = full * full;
                if (here->word != 0) { // So it is not outermost, and has all its neighbours.
                    const auto differs = [&](int step) { return here[step].tag() != here->tag() ? 1 : 0; };
                    const int others =
                        differs(-1) + differs(1) + differs(-canvas.columns()) + differs(canvas.columns());
                    colour = palette[here->level()];
                    brightness = here->shade() * edge_shades[others];
                }
                for (std::size_t channel = 0; channel < sum.size(); ++channel) {
                    sum[channel] += brightness * colour[channel];
                }
            }
            for (std::size_t channel = 0; channel < sum.size(); ++channel) {
                image.pixels[y * image.width + x][channel] = sum[channel] / (full * full * side * side);
            }
        }
    };
    for_each_index(image.height, develop_row, 16);
    return image;
}

std::string encode_png(const Image& image) {
    const std::string eight_bit_rgb("\x08\x02\0\0\0", 5);
    return "\x89PNG\r\n\x1a\n" + png_chunk("IHDR", big_endian(image.width) + big_endian(image.height) + eight_bit_rgb) +
           png_chunk("IDAT", deflated(filtered_rows(image))) + png_chunk("IEND", "");
}

} // namespace polyvem::picture
