// How `polyvem mesh` lists the arrays of a mesh.

#include "framework/config/node.hpp"
#include "framework/pipeline/hooks.hpp"
#include "stages/components/mesh.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem {
namespace {

Node list_mesh_arrays(const std::vector<Mesh::Data>& arrays) {
    Node list = Node::list();
    for (const Mesh::Data& array : arrays) {
        double least = HUGE_VAL;
        double most = -HUGE_VAL;
        std::size_t missing = 0;
        for (const double value : array.values) {
            if (std::isfinite(value)) {
                least = std::min(least, value);
                most = std::max(most, value);
            } else {
                ++missing;
            }
        }
        list.push_back(Node::map({{"name", array.name},
                                  {"components", array.width},
                                  {"min", least <= most ? Node(least) : Node()},
                                  {"max", least <= most ? Node(most) : Node()},
                                  {"missing", missing}}));
    }
    return list;
}

[[maybe_unused]] const bool array_list_is_registered = [] {
    detail::pipeline_hooks().list_arrays = [](const World& world) {
        const Mesh none;
        const Mesh& mesh = world.find<Mesh>() != nullptr ? *world.find<Mesh>() : none;
        return Node::map(
            {{"cells", list_mesh_arrays(mesh.element_data)}, {"points", list_mesh_arrays(mesh.point_data)}});
    };
    return true;
}();

} // namespace
} // namespace polyvem
