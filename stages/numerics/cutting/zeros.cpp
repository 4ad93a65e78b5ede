#include "stages/numerics/cutting/zeros.hpp"

#include "stages/numerics/cutting/cell_boxes.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/roots.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem::cutting {

void round_to_zero(const Topology& topology, LevelSet& level, std::span<const CellId> cells) {
    const auto size_at = [&](VertexId vertex) { return std::abs(level.value[vertex]); };
    const auto tiny = collect<VertexId>(cells.size(), default_block, [&](auto first, auto last, auto& found) {
        for (const CellId cell : cells.subspan(first, last - first)) {
            const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
            const double largest = size_at(*std::ranges::max_element(vertices, {}, size_at));
            std::ranges::copy_if(vertices, std::back_inserter(found),
                                 [&](VertexId vertex) { return size_at(vertex) < 1e-12 * largest; });
        }
    });
    for (const VertexId vertex : tiny) {
        level.value[vertex] = 0;
    }
}

void settle_zeros(const Topology& topology, LevelSet& level, std::span<const CellId> cells) {
    struct Settled {
        VertexId vertex;
        double value;
    };
    const auto settled = collect<Settled>(cells.size(), short_block, [&](auto first, auto last, auto& found) {
        for (const CellId cell : cells.subspan(first, last - first)) {
            const Vec3 step = 1e-3 * box_round(topology, cell).size();
            for (const VertexId vertex : topology.cell_to_vertices[cell]) {
                // The directions are odd, so that none runs along a surface that the mesh follows.
                const auto beside = [&](int corner) {
                    const Vec3 way{(corner & 1) != 0 ? -0.93 : 1, (corner & 2) != 0 ? -0.83 : 0.71,
                                   (corner & 4) != 0 ? -0.47 : 0.59};
                    return value_at(level.formula,
                                    topology.position[vertex] + Vec3{way.x * step.x, way.y * step.y, way.z * step.z});
                };
                double value = beside(0);
                if (std::abs(level.value[vertex]) <= 1e-6 * std::abs(value)) {
                    for (int corner = 1; corner < 8; ++corner) {
                        value = sign_of(beside(corner)) == sign_of(value) ? value : 0;
                    }
                    found.push_back({vertex, value});
                }
            }
        }
    });
    for (const auto& [vertex, value] : settled) {
        level.value[vertex] = value;
    }
}

} // namespace polyvem::cutting
