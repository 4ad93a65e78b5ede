#pragma once

#include "framework/world/component.hpp"
#include "framework/world/summary.hpp"

#include <vector>

namespace polyvem {

/// The solution at the points that the user asked for, from the polynomial of the cell that holds each.
struct Probes {
    struct Probe {
        Vec3 point;
        std::int64_t cell; ///< The user's number.
        double value;
        Vec3 gradient;
    };

    std::vector<Probe> list;

    void summarize(Summary& summary) const {
        const auto as_list = [](const Vec3& vector) { return Node::list({vector.x, vector.y, vector.z}); };
        Node probes = Node::list();
        for (const auto& [point, cell, value, gradient] : list) {
            probes.push_back(Node::map(
                {{"point", as_list(point)}, {"value", value}, {"gradient", as_list(gradient)}, {"cell", cell}}));
        }
        if (!list.empty()) {
            summary.set("probes", probes);
        }
    }

    POLYVEM_OPAQUE_COMPONENT("probes")
};

} // namespace polyvem
