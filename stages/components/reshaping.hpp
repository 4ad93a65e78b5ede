#pragma once

#include "framework/expression/formula.hpp"
#include "stages/components/mesh.hpp"
#include "stages/components/topology.hpp"

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

// Between `mesh` and `topology`, the stages `convert`, `shape`, `cut` and `refine` may each make a new mesh from the
// one before. Only the first rank holds these meshes.

namespace polyvem::reshaping {

/// A cell or a point of an earlier mesh, and how much its data count.
struct Share {
    std::uint32_t row;
    double weight;
};

/// Where the data of each cell and point come from. The weights of each add up to 1.
struct Origins {
    Ragged<ElementId, Share> cells;
    Ragged<PointId, Share> points;
};

/// The faces with this label stand for the zero of this formula.
struct Surface {
    std::string label;
    Formula formula;
};

/// Where the problem's data may jump between two cells with the same labels. No cut moves such a face or merges cells
/// across it.
struct Borders {
    std::vector<Formula> switches;   ///< Of x, y and z, and constant in pieces.
    std::vector<std::string> arrays; ///< The names by which formulas may use arrays of the mesh, or their components.
    bool are_all_faces = false;      ///< A file or a program has a value for each cell.

    POLYVEM_OPAQUE_COMPONENT("problem_borders")
};

struct Reshaped {
    Mesh mesh;       ///< Conforming, with labels and arrays.
    Origins origins; ///< In the mesh as it was given.
    std::size_t given_cells = 0;
    std::size_t given_points = 0;
    std::vector<Surface> surfaces;
    Borders borders; ///< As the last surface kept them.
    Repairs repairs; ///< What was done to the mesh as it was given.
};

struct Converted : Reshaped {
    POLYVEM_OPAQUE_COMPONENT("converted_mesh")
};
struct Shaped : Reshaped {
    POLYVEM_OPAQUE_COMPONENT("shaped_mesh")
};
struct Cut : Reshaped {
    POLYVEM_OPAQUE_COMPONENT("cut_mesh")
};
struct Refined : Reshaped {
    POLYVEM_OPAQUE_COMPONENT("refined_mesh")
};

/// A view of the last of these that the pipeline has.
template <class... Steps>
struct LastOf {
    using Reads = std::tuple<const Steps*...>;

    explicit LastOf(const Steps*... steps) { ((reshaped = steps != nullptr ? steps : reshaped), ...); }

    const Reshaped* reshaped = nullptr; ///< Null if there is none.
};

/// The mesh that `topology` connects, unless that is the one that was given.
using Last = LastOf<Converted, Shaped, Cut, Refined>;

} // namespace polyvem::reshaping
