#pragma once

#include "framework/config/node.hpp"
#include "framework/pipeline/run_context.hpp"
#include "framework/world/world.hpp"
#include "stages/numerics/vtu_mesh.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// A component, or one of its fields, that the user wants written.
struct ComponentExport {
    std::string component;
    std::string field; ///< Empty for all.

    /// From "cell_geometry" or "cell_geometry.volume". A name that no registered stage writes is an InputError.
    static ComponentExport read(const Node& name);

    /// One table for the fields of each kind of entity, and one for each ragged field.
    void write_csv(const Topology& topology, const World& world, const RunContext& context) const;
    /// The fields that have one item for each cell or vertex, as the arrays COMPONENT.FIELD.
    void add_to(VtuMesh& vtu, const Topology& topology, const World& world) const;

    /// Whether this includes all of `other`.
    bool covers(const ComponentExport& other) const {
        return component == other.component && (field.empty() || field == other.field);
    }

private:
    std::vector<Field> fields_in(const World& world) const;
};

} // namespace polyvem
