#pragma once

#include "stages/components/reshaping.hpp"

#include <cstdint>

namespace polyvem::cutting {

/// A number for each cell, which differs between two cells if the problem's data may jump between them. Empty if the
/// problem has no borders.
using Materials = Column<CellId, std::uint64_t>;

/// `topology` is all of the `earlier` mesh, or if that is null of the `given` one.
Materials materials_of(const reshaping::Borders& borders, const Mesh& given, const reshaping::Reshaped* earlier,
                       const Topology& topology);

} // namespace polyvem::cutting
