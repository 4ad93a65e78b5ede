#pragma once

#include "stages/mesh/formats/vtk/vtk_grid.hpp"

#include <array>
#include <cstdint>
#include <vector>

// VTK's images, rectilinear grids and structured grids, whose cells follow from a range of indices.

namespace polyvem::formats {

/// The first and the last index of the points along x, then y, then z.
using VtkExtent = std::array<std::int64_t, 6>;

struct VtkImageFrame {
    std::array<double, 3> origin{0, 0, 0};
    std::array<double, 3> spacing{1, 1, 1};
    std::array<double, 9> direction{1, 0, 0, 0, 1, 0, 0, 0, 1}; ///< Row by row; its columns are the axes.
};

/// Gives one piece of a lattice its points and cells. The first index runs fastest.
class VtkLattice {
public:
    /// Refuses an extent that is too large, or not within the whole.
    VtkLattice(VtkPiece& piece, const VtkExtent& extent, const VtkExtent& whole, const ReadOptions& options);

    void set_image_points(const VtkImageFrame& frame) const;
    void set_rectilinear_points(const std::array<std::vector<double>, 3>& ticks) const;
    /// Comes after the points. A lattice that is one point thick has quadrilaterals.
    void set_cells() const;

private:
    VtkPiece& piece_;
    VtkExtent extent_;
    VtkExtent whole_;
};

} // namespace polyvem::formats
