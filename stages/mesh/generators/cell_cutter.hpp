#pragma once

#include "stages/mesh/generators/diagram.hpp"
#include "stages/mesh/generators/loose_cells.hpp"

namespace polyvem {

// Voro++ cuts each cell out of the box by the bisectors of the seeds near it. Both functions do so for the seeds from
// `first` up to `last`, on the calling thread.

/// Writes `centroids[seed]`, in working coordinates.
void find_centroids(const VoronoiDiagram& diagram, std::size_t first, std::size_t last, std::span<Vec3> centroids);

struct CutCells {
    LooseCells cells;
    /// The seeds whose cell has an edge below the shortest length, or a vertex where more than three edges meet. Their
    /// neighbours might see another vertex there, so they are left out of `cells`.
    std::vector<std::uint32_t> degenerate;
};

CutCells cut_cells(const VoronoiDiagram& diagram, std::size_t first, std::size_t last, double shortest_edge);

} // namespace polyvem
