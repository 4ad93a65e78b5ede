#pragma once

#include "stages/mesh/generators/diagram.hpp"

namespace polyvem {

/// The seeds behind the faces of a cell, or as many as fit. They only say where to start: the cell is right with any.
struct KnownNeighbours {
    KnownNeighbours() { seeds.fill(first_wall); }

    void add(std::uint32_t seed) {
        if (count < seeds.size()) {
            seeds[count++] = seed;
        }
    }

    std::array<std::uint32_t, 24> seeds; ///< Unused places hold the code of a wall.
    std::uint32_t count = 0;
};

/// What `find_centroids` gives, to rounding, for a seed from `first` on for each of `neighbours`. A cell is cut by its
/// known neighbours first, and these are then replaced by the present ones. Returns how many cells it left to Voro++.
std::size_t find_centroids_tuned(const VoronoiDiagram& diagram, std::size_t first,
                                 std::span<KnownNeighbours> neighbours, std::span<Vec3> centroids);

} // namespace polyvem
