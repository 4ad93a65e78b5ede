#pragma once

#include "framework/world/component.hpp"
#include "stages/components/entities.hpp"
#include "stages/components/mesh_part.hpp"

#include <optional>
#include <string>
#include <vector>

namespace polyvem {

// A mesh as it was given has entities of its own, since repairs merge, split and renumber them.
POLYVEM_ENTITY(Point, "point");
POLYVEM_ENTITY(Element, "element");
POLYVEM_ENTITY(Side, "side");
POLYVEM_ENTITY(Facet, "facet");

/// A set of entities with a name, a number or both. Sets may overlap.
template <class EntityId>
struct Label {
    std::string name;
    std::optional<std::int64_t> number;
    std::vector<EntityId> members; ///< Sorted, without duplicates.
};

/// The mesh as a file or a generator gives it: every element lists its own sides, in either direction. Readers make
/// sure that indices are in range and coordinates finite; `topology` checks and repairs the rest.
struct Mesh {
    std::string source; ///< The file or the generator, for messages.

    VectorColumn<PointId> points;
    Rows<ElementId> element_to_sides; ///< An element's sides are consecutive.
    Ragged<SideId, PointId> side_to_points;

    /// What the user calls each point and element. Empty stands for 0, 1, 2, ...
    Column<PointId, std::int64_t> point_number;
    Column<ElementId, std::int64_t> element_number;

    /// Polygons that only carry labels, on the boundary or inside.
    Ragged<FacetId, PointId> facet_to_points;
    std::vector<Label<FacetId>> boundary_labels;
    std::vector<Label<ElementId>> region_labels;

    bool weld = true; ///< Whether coincident points are one vertex.
    /// A generator's promise: sides point outward and match exactly, every point is used, and neighbours have near
    /// numbers. `topology` then looks for nothing to repair.
    bool conforming = false;
    /// The relative rounding of the coordinates as they were stored: 6e-8 for single precision.
    double coordinate_precision = 0;

    MeshPart part;

    /// Numbers that the file holds for each element or each point. They need not be finite until a formula uses them.
    struct Data {
        std::string name;
        std::size_t width = 1; ///< The numbers of one element or point, which are consecutive.
        Array<double> values;
    };
    std::vector<Data> element_data;
    std::vector<Data> point_data;

    /// The facets that the file declares boundary, sorted. Sides on them are joined to nothing, even where they
    /// coincide, as the two sides of a baffle do.
    Array<FacetId> walls;

    /// A built-in generator made it. Then `mesh.cells` was its count, so agglomeration does not read that key, and the
    /// joining of its boxes is not reported as a repair.
    bool is_generated = false;

    POLYVEM_COMPONENT("mesh", points, element_to_sides, side_to_points, point_number, element_number, facet_to_points)
};

} // namespace polyvem
