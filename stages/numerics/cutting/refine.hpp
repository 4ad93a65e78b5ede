#pragma once

#include "stages/numerics/reshaping/reshape.hpp"

#include <cstdint>
#include <span>
#include <string_view>

namespace polyvem::cutting {

/// With so many cuts, a cell falls into eight pieces of half its size.
inline constexpr std::uint8_t cuts_to_halve = 3;

/// Cuts each cell of a whole mesh in two by a plane, and then each piece, `cuts[cell]` times in all. Other cells only
/// gain vertices and faces. `topology` is that of `earlier`, unless this is null, and new vertices on its surfaces lie
/// on these. It warns of cells that it has to leave. Messages begin with `key`. A RunError if the result would not fit
/// into memory.
reshaping::Draft refine(const Topology& topology, const Labels& labels, const reshaping::Reshaped* earlier,
                        std::span<const std::uint8_t> cuts, std::string_view key);

} // namespace polyvem::cutting
