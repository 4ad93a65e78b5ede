#pragma once

#include "stages/components/fields.hpp"
#include "stages/components/mesh.hpp"

#include <optional>
#include <string>
#include <vector>

// Which data a name in a formula stands for.

namespace polyvem::fields {

/// An array of the mesh, or one component of it.
struct MeshArray {
    const Mesh::Data* data;
    bool on_points;
    std::optional<std::size_t> component;
};

/// The array of a declaration. An InputError that lists the mesh's arrays if there is none, or two.
MeshArray find_array(const Mesh& mesh, const Declaration& declaration);
/// The same for a name that is not declared.
MeshArray find_array(const Mesh& mesh, const Mention& mention);

/// The declaration of this name, or else of which it may be a component; null if there is none.
const Declaration* declaration_for(const std::string& name, const std::vector<Declaration>& declarations);

/// An InputError unless the file of the declaration is there.
void require_file(const Declaration& declaration);

} // namespace polyvem::fields
