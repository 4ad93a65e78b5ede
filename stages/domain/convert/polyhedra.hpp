#pragma once

#include "stages/domain/convert/new_points.hpp"
#include "stages/numerics/reshaping/reshape.hpp"

#include <vector>

namespace polyvem::conversion {

/// What a conversion makes.
struct Polyhedra {
    std::vector<FaceList> faces;         ///< In blocks, in the order of their owners.
    Ragged<ElementId, CellId> old_cells; ///< Those from which each new cell is made. They have the same regions.
    NewPoints points;
};

/// The mesh of the polyhedra, with their labels.
reshaping::Draft draft_of(const Source& source, Polyhedra polyhedra);

} // namespace polyvem::conversion
