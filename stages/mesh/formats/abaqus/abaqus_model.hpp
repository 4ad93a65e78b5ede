#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/abaqus/abaqus_deck.hpp"
#include "stages/mesh/formats/cell_face.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/shapes.hpp"

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

namespace polyvem::formats::abaqus {

/// The nodes and elements of all instances together. Sets hold positions in these two lists.
struct Node {
    Vec3 position;
    std::int64_t number;
};

struct Element {
    const Shape* shape; ///< Null if it is left out.
    std::int64_t number;
    std::size_t first_node; ///< In `Model::element_nodes`.
    std::size_t node_count;

    bool is_solid() const { return shape != nullptr && shape->dimension == 3; }
};

struct Set {
    std::string name;
    std::vector<std::size_t> members; ///< In any order, and some perhaps twice.
    bool is_internal = false;         ///< Abaqus/CAE made it for its own use.
    bool is_part_of_surface = false;
};

/// The members of a surface are `faces_per_element * element + face`.
inline constexpr std::size_t faces_per_element = 8;

/// By name in lower case.
using Sets = std::map<std::string, Set>;

/// The nodes or the elements of one scope.
struct Family {
    std::size_t first = 0; ///< In the model's list, where they are consecutive.
    std::unordered_map<std::int64_t, std::size_t> by_number;
    Sets sets;
};

/// An instance, or what lies outside all instances. Each has its own numbers and names.
struct Scope {
    std::string name;
    std::vector<const Block*> blocks;
    Family nodes;
    Family elements;
    Sets surfaces;
    Sets node_surfaces;
};

/// Values for each node or each element; NaN where there are none.
struct Field {
    bool at_nodes = false;
    std::size_t width = 0;
    std::vector<double> values;
    std::string why_left_out;
};

struct Model {
    std::vector<Node> nodes;
    std::vector<Element> elements;
    std::vector<PointId> element_nodes;
    double precision = 0;
    std::deque<Scope> scopes; ///< The instances, and last the outer scope.
    Sets materials;
    std::map<std::string, Field> fields;

    std::span<const PointId> nodes_of(const Element& element) const {
        return std::span(element_nodes).subspan(element.first_node, element.node_count);
    }
    CellFace face(std::size_t member) const {
        const Element& element = elements[member / faces_per_element];
        return {*element.shape, nodes_of(element), member % faces_per_element};
    }
};

/// The scopes with their nodes and elements, and the sets that these name themselves.
Model place_instances(const Deck& deck, FileSet& files);
/// The other sets, and the surfaces, materials and fields.
void read_sets(Model& model, FileSet& files, FunctionRef<bool(std::size_t face)> lies_outside);

/// Makes it if it is new.
Set& set_named(Sets& sets, const std::string& name);

} // namespace polyvem::formats::abaqus
