#include "stages/mesh/formats/vtk/vtk_lattice.hpp"

#include "framework/parallel/machine.hpp"
#include "framework/support/error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace polyvem::formats {
namespace {

using LatticeIndex = std::array<std::int64_t, 3>;

LatticeIndex lattice_points(const VtkExtent& extent) {
    const auto along = [&](int axis) { return std::max<std::int64_t>(extent[2 * axis + 1] - extent[2 * axis] + 1, 0); };
    return {along(0), along(1), along(2)};
}

/// A direction with one point has one layer of flat cells.
LatticeIndex lattice_cells(const VtkExtent& extent) {
    LatticeIndex counts = lattice_points(extent);
    std::transform(counts.begin(), counts.end(), counts.begin(), [](std::int64_t n) { return n > 1 ? n - 1 : n; });
    return counts;
}

double lattice_size(const LatticeIndex& counts) {
    return double(counts[0]) * double(counts[1]) * double(counts[2]);
}

template <class Visit>
void for_each_in_lattice(const LatticeIndex& counts, const Visit& visit) {
    if (lattice_size(counts) == 0) {
        return;
    }
    for (std::int64_t k = 0; k < counts[2]; ++k) {
        for (std::int64_t j = 0; j < counts[1]; ++j) {
            for (std::int64_t i = 0; i < counts[0]; ++i) {
                visit(LatticeIndex{i, j, k});
            }
        }
    }
}

std::int64_t place_in_lattice(const LatticeIndex& index, const LatticeIndex& counts) {
    return index[0] + counts[0] * (index[1] + counts[1] * index[2]);
}

/// Where each of a piece's points or cells is among those of the whole.
std::vector<std::int64_t> places_in_whole(const VtkExtent& extent, const VtkExtent& whole,
                                          LatticeIndex (*count)(const VtkExtent&)) {
    const LatticeIndex in_whole = count(whole);
    std::vector<std::int64_t> places;
    for_each_in_lattice(count(extent), [&](LatticeIndex index) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            index[axis] += extent[2 * axis] - whole[2 * axis];
        }
        places.push_back(place_in_lattice(index, in_whole));
    });
    return places;
}

} // namespace

VtkLattice::VtkLattice(VtkPiece& piece, const VtkExtent& extent, const VtkExtent& whole, const ReadOptions& options)
    : piece_(piece), extent_(extent), whole_(whole) {
    for (const VtkExtent& each : {extent, whole}) {
        if (!std::all_of(each.begin(), each.end(), std::in_range<std::int32_t, std::int64_t>) ||
            lattice_size(lattice_cells(each)) > double(options.lattice_cells)) {
            piece.fail(fmt::format("the extent {} is past the limit of {} cells", fmt::join(each, " "),
                                   options.lattice_cells));
        }
    }
    const double cells = lattice_size(lattice_cells(extent));
    for (std::size_t low = 0; low < 6 && cells > 0; low += 2) {
        if (extent[low] < whole[low] || extent[low + 1] > whole[low + 1]) {
            piece.fail(fmt::format("the extent {} is not within the whole extent {}", fmt::join(extent, " "),
                                   fmt::join(whole, " ")));
        }
    }
    // A few bytes can describe any number of cells, so the size of the file is no guard here.
    constexpr double bytes_per_cell = 400;
    constexpr double always_fit = 1e6;
    if (const double installed = cells > always_fit ? detail::total_memory() : 0;
        installed > 0 && cells * bytes_per_cell > installed) {
        throw RunError(fmt::format("{}: reading {:.0f} cells takes about {}, and this machine has {}", piece.place,
                                   cells, detail::memory_text(cells * bytes_per_cell), detail::memory_text(installed)));
    }
}

void VtkLattice::set_image_points(const VtkImageFrame& frame) const {
    piece_.coordinates.clear();
    for_each_in_lattice(lattice_points(extent_), [&](const LatticeIndex& index) {
        for (std::size_t row = 0; row < 3; ++row) {
            double offset = 0;
            for (std::size_t axis = 0; axis < 3; ++axis) {
                offset +=
                    frame.direction[3 * row + axis] * frame.spacing[axis] * double(extent_[2 * axis] + index[axis]);
            }
            piece_.coordinates.push_back(frame.origin[row] + offset);
        }
    });
}

void VtkLattice::set_rectilinear_points(const std::array<std::vector<double>, 3>& ticks) const {
    const LatticeIndex counts = lattice_points(extent_);
    for (std::size_t axis = 0; axis < 3 && lattice_size(counts) > 0; ++axis) {
        if (std::ssize(ticks[axis]) != counts[axis]) {
            piece_.fail(fmt::format("there are {} coordinates along {}, and the grid has {} points that way",
                                    ticks[axis].size(), "xyz"[axis], counts[axis]));
        }
    }
    piece_.coordinates.clear();
    for_each_in_lattice(counts, [&](const LatticeIndex& index) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            piece_.coordinates.push_back(ticks[axis][static_cast<std::size_t>(index[axis])]);
        }
    });
}

void VtkLattice::set_cells() const {
    const LatticeIndex points = lattice_points(extent_);
    if (double(piece_.coordinates.size()) != 3 * lattice_size(points)) {
        piece_.fail(fmt::format("a grid of {} points needs {:.0f} coordinates, but the file holds {}",
                                fmt::join(points, " x "), 3 * lattice_size(points), piece_.coordinates.size()));
    }
    piece_.is_lattice = true;
    const auto is_thick = [](std::int64_t count) { return count > 1; };
    if (std::ranges::count_if(points, is_thick) < std::ranges::count_if(lattice_points(whole_), is_thick)) {
        piece_.coordinates.clear(); // A rank with only the points that it shares.
    }
    if (piece_.coordinates.empty()) {
        return;
    }
    std::vector<std::int64_t> corners{0}; // From a cell's first point, in the order of a voxel.
    for (std::int64_t step = 1; const std::int64_t count : points) {
        for (std::size_t corner = 0, before = corners.size(); count > 1 && corner < before; ++corner) {
            corners.push_back(corners[corner] + step);
        }
        step *= count;
    }
    constexpr std::array<std::int64_t, 9> vertex_line_pixel_or_voxel{0, 1, 3, 0, 8, 0, 0, 0, 11};
    const auto cells = static_cast<std::size_t>(lattice_size(lattice_cells(extent_)));
    piece_.types.assign(cells, vertex_line_pixel_or_voxel[corners.size()]);
    piece_.connectivity.clear();
    piece_.connectivity.reserve(cells * corners.size());
    piece_.ends.clear();
    for_each_in_lattice(lattice_cells(extent_), [&](const LatticeIndex& index) {
        for (const std::int64_t corner : corners) {
            piece_.connectivity.push_back(place_in_lattice(index, points) + corner);
        }
        piece_.ends.push_back(std::ssize(piece_.connectivity));
    });
    if (extent_ != whole_) {
        piece_.point_places = places_in_whole(extent_, whole_, lattice_points);
        piece_.cell_places = places_in_whole(extent_, whole_, lattice_cells);
    }
}

} // namespace polyvem::formats
