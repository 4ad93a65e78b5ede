#pragma once

#include <cstddef>

/// What a mesh file may ask for. docs/mesh-files.md states the same figures.
namespace polyvem::formats::limits {

inline constexpr std::size_t points = 1'000'000'000;
inline constexpr std::size_t cells = 200'000'000;
/// Faces, counted once for each of their cells.
inline constexpr std::size_t sides = 4'000'000'000;
inline constexpr std::size_t faces_of_cell = 65'535;
inline constexpr std::size_t points_of_face = 65'535;
inline constexpr std::size_t labels = 1'000'000;
inline constexpr std::size_t labels_of_cell = 256;
/// The components of all the arrays of the cells together, and of the points.
inline constexpr std::size_t data_of_entity = 256;
/// Sections of data that cannot be read, each of which is reported.
inline constexpr std::size_t broken_arrays = 100;
inline constexpr std::size_t xml_tags = 2'000'000;
inline constexpr std::size_t nesting = 16;

/// Meshes compress 3 to 50 times, and zeros 1,000 times or more.
inline constexpr std::size_t compression_ratio = 200;
inline constexpr std::size_t unpacked_allowance = std::size_t{32} << 20;

/// The most that so many stored bytes may unpack to.
constexpr std::size_t unpacked_bytes(std::size_t stored) {
    return unpacked_allowance + compression_ratio * stored;
}

inline constexpr std::size_t includes = 10'000;
/// The numbers that repeat counts, ranges, copies and instances may stand for: so many, and more for each stored byte.
inline constexpr std::size_t expanded_allowance = 64'000'000;
inline constexpr std::size_t expanded_per_byte = 32;

} // namespace polyvem::formats::limits
