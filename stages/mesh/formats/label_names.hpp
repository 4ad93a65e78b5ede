#pragma once

#include "framework/support/text.hpp"

#include <algorithm>
#include <array>
#include <string_view>

namespace polyvem::formats {

/// What meshing programs call the array that holds the labels, the surest first.
inline constexpr auto usual_label_names = std::to_array<std::string_view>(
    {"gmsh:physical", "CellEntityIds", "label",        "labels",      "region",      "regions",   "region_id",
     "material",      "materials",     "MaterialID",   "MaterialIDs", "material_id", "mat_id",    "attribute",
     "marker",        "markers",       "cell_markers", "tag",         "tags",        "cell_tags", "medit:ref",
     "tetgen:ref",    "subdomain",     "zone",         "ObjectId",    "BlockId"});

inline bool is_usual_label_name(std::string_view name) {
    return std::any_of(usual_label_names.begin(), usual_label_names.end(),
                       [&](std::string_view usual) { return equal_ignoring_case(name, usual); });
}

} // namespace polyvem::formats
