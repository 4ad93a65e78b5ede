#pragma once

#include "framework/config/node.hpp"
#include "framework/expression/formula.hpp"
#include "framework/world/component.hpp"

#include <memory>
#include <optional>
#include <string>
#include <vector>

// A field is a name in a formula that stands for data: a value for each cell or each point of the mesh.

namespace polyvem::fields {

/// An entry of `problem.fields`.
struct Declaration {
    std::string name;
    Node entry; ///< As the user wrote it, with an absolute path.

    std::string array; ///< Of the mesh; empty for a file.
    std::string file;
    std::vector<Node> columns;
    char decimal_mark = 0; ///< 0 if the file has to show it.
    bool per_point = false;
    /// Rows of `width` numbers that a program holds. They stand in for the file, which is then only their name. Unless
    /// the entry has `per`, the number of rows shows whether they belong to cells or to points.
    std::shared_ptr<const std::vector<double>> in_memory;
    std::size_t width = 1;
    /// What the number of rows has shown in earlier runs of a sweep, which all copies share.
    std::shared_ptr<std::optional<bool>> was_per_point;
};

/// The first place where a formula uses a name that is neither a variable nor a constant.
struct Mention {
    std::string name;
    std::string formula;
    std::size_t position = 0; ///< In `formula`, in bytes.
    FormulaOrigin origin;
    std::vector<std::string> other_names; ///< That it could have used there.
};

/// The fields that a config asks for. What is mentioned and not declared has to be an array of the mesh.
struct Wanted {
    std::vector<Declaration> declarations;
    std::vector<Mention> mentions;
    /// Besides fields, these may make the formulas jump.
    std::vector<Formula> switches;

    POLYVEM_OPAQUE_COMPONENT("wanted_fields")
};

/// One field on the cells or the vertices of the Topology. Its values need not be finite where no formula reads them.
struct OnMesh {
    std::string name;
    std::string source; ///< "porosity.txt", or "the array 'k' of rock.vtu".
    bool on_vertices = false;
    std::size_t width = 1; ///< The numbers of one cell or vertex, which are consecutive.
    Array<double> values;
};

/// The fields that formulas use. If there are none, no stage writes this, so it is read as `const Values*`.
struct Values {
    std::vector<OnMesh> list;

    POLYVEM_OPAQUE_COMPONENT("field_values")
};

} // namespace polyvem::fields
