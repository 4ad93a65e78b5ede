#pragma once

#include <string_view>

/// The arrays in which our VTU files keep what VTK has no place for. The writer and the reader share them.
namespace polyvem::vtu_names {

/// By point and by cell: the numbers of the mesh file from which they came.
inline constexpr std::string_view vertex_number = "vertex_number";
inline constexpr std::string_view cell_number = "cell_number";

/// By cell: one label's number, for colouring.
inline constexpr std::string_view label = "label";
/// By cell: which combination of labels it has. Unlike lists of members, this survives ParaView's filters.
inline constexpr std::string_view label_set = "label_set";
/// For the file: the name of each label.
inline constexpr std::string_view label_names = "label_names";
/// For each label: its dimension (2 or 3), whether it has a number, and the number.
inline constexpr std::string_view label_numbers = "label_numbers";
/// Pairs of a combination and one of its labels.
inline constexpr std::string_view label_sets = "label_sets";

/// For the file: present if coincident points are meant to stay apart.
inline constexpr std::string_view keep_cracks = "keep_cracks";

} // namespace polyvem::vtu_names
