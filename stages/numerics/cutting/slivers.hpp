#pragma once

#include "stages/numerics/cutting/divided_mesh.hpp"

#include <vector>

namespace polyvem::cutting {

/// A piece that is far smaller or thinner than the cell that it was cut from.
struct Sliver {
    CellId cell;
    double whole_volume; ///< Of that cell.
};

bool is_sliver(const Division& division, std::size_t piece);

/// Merges each with the neighbour on its own side that it shares most area with. One stays as it is if all its
/// neighbours are of other regions or materials, lie behind labelled faces, or would get much flatter.
void merge_slivers(DividedMesh& mesh, Extended<CellId, Sign>& side, std::vector<Sliver> slivers);

} // namespace polyvem::cutting
