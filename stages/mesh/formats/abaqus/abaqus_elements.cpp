#include "stages/mesh/formats/abaqus/abaqus_elements.hpp"

#include "framework/support/text.hpp"

#include <array>
#include <charconv>
#include <string>

namespace polyvem::formats::abaqus {
namespace {

/// A name is a family, the number of nodes, and letters for variants.
constexpr auto solid_families = std::to_array<std::string_view>(
    {"c3d", "dc3d", "dcc3d", "ac3d", "ec3d", "emc3d", "fc3d", "q3d", "qec3d", "coh3d", "cod3d", "gk3d", "sc", "css"});
constexpr auto polygon_families = std::to_array<std::string_view>(
    {"s", "stri", "ds", "m3d", "r3d", "sfm3d", "cps", "cpe", "cpeg", "cax", "cgax", "dc2d", "dcax", "ac2d"});

/// 0 if the name is not of the family.
std::size_t nodes_in_name(std::string_view name, std::string_view family) {
    std::size_t nodes = 0;
    if (name.starts_with(family)) {
        std::from_chars(name.data() + family.size(), name.data() + name.size(), nodes);
    }
    return nodes;
}

ElementType solid_with(std::size_t nodes) {
    switch (nodes) {
    case 4:
    case 10:
        return {&shapes::tetrahedron, nodes, nodes};
    case 5:
    case 13:
        return {&shapes::pyramid, nodes, nodes};
    case 6:
    case 15:
        return {&shapes::wedge, nodes, nodes};
    case 8:
    case 20:
        return {&shapes::hexahedron, nodes, nodes};
    case 27:
        return {&shapes::hexahedron, 21, nodes};
    default:
        return {};
    }
}

} // namespace

ElementType element_type(std::string_view name) {
    const std::string lower = to_lower(name);
    if (lower == "stri65") {
        return {&shapes::triangle, 6, 6};
    }
    if (lower == "f3d6" || lower == "f3d8") { // CalculiX's fluid cells.
        return solid_with(nodes_in_name(lower, "f3d"));
    }
    for (const std::string_view family : solid_families) {
        if (ElementType type = solid_with(nodes_in_name(lower, family)); type.shape != nullptr) {
            if (family.starts_with("co") && lower.find('p') != std::string::npos) { // A layer for the pore pressure.
                type.most_nodes += type.most_nodes / 2;
            } else if (lower.starts_with("c3d15v")) {
                type.most_nodes += 3;
            }
            return type;
        }
    }
    for (const std::string_view family : polygon_families) {
        const std::size_t nodes = nodes_in_name(lower, family);
        if (nodes == 3 || nodes == 6 || nodes == 4 || nodes == 8 || nodes == 9) {
            return {nodes == 3 || nodes == 6 ? &shapes::triangle : &shapes::quadrilateral, nodes, nodes};
        }
    }
    return {};
}

} // namespace polyvem::formats::abaqus
