#include "stages/numerics/reshaping/origins.hpp"

#include "stages/numerics/fields/repaired_points.hpp"
#include "stages/numerics/fields/row_finder.hpp"
#include "stages/numerics/fill_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace polyvem::reshaping {
namespace {

/// For a vertex that a repair has added: the weights with which fields are interpolated there.
std::vector<Share> shares_within(const Mesh& mesh, ElementId element, const Vec3& position) {
    const std::size_t first_side = mesh.element_to_sides.first(element);
    const std::size_t sides = mesh.element_to_sides.size_of(element);
    const auto side_at = [&](SideId side) { return mesh.side_to_points[SideId(first_side + side.index())]; };
    Mesh alone;
    alone.element_to_sides = Rows(IdRange<ElementId>(1), [&](ElementId) { return sides; });
    alone.side_to_points =
        Ragged<SideId, PointId>(Rows(IdRange<SideId>(sides), [&](SideId side) { return side_at(side).size(); }));
    std::vector<Share> shares;
    for (const SideId side : alone.side_to_points.ids()) {
        std::ranges::transform(side_at(side), alone.side_to_points[side].begin(), [&](PointId point) {
            const PointId local(std::ranges::find(shares, point.value, &Share::row) - shares.begin());
            if (local.index() == shares.size()) {
                shares.push_back({point.value, 0});
            }
            return local;
        });
    }
    alone.points = VectorColumn<PointId>(shares.size());
    Mesh::Data identity{"", shares.size(), Array<double>(shares.size() * shares.size(), 0.0)};
    for (const PointId point : alone.points.ids()) {
        alone.points.set(point, mesh.points[PointId(shares[point.index()].row)]);
        identity.values[point.index() * (shares.size() + 1)] = 1;
    }
    std::vector<double> weights(shares.size());
    fields::interpolate_in(alone, ElementId(0), position, identity, weights.data());
    for (std::size_t i = 0; i < shares.size(); ++i) {
        shares[i].weight = weights[i];
    }
    std::erase_if(shares, [](const Share& share) { return share.weight == 0; });
    return shares;
}

void refuse_repeated_numbers(const Mesh& mesh, const fields::RowFinder& rows, const std::vector<Mesh::Data>& arrays,
                             const char* entities) {
    for (const Mesh::Data& data : arrays) {
        if (const std::optional<std::int64_t> number = rows.ambiguous_number(data)) {
            throw InputError(fmt::format("{} has two {} with the number {}, and the array '{}' differs between them",
                                         mesh.source, entities, *number, data.name));
        }
    }
}

template <class EntityId>
Ragged<EntityId, Share> compose_shares(const Ragged<EntityId, Share>& near, const Ragged<EntityId, Share>& far) {
    return fill_rows<Share>(near.ids(), near.values.size(), [&](IdRange<EntityId> block, auto& rows) {
        std::vector<Share> shares;
        for (const EntityId id : block) {
            shares.clear();
            for (const Share& step : near[id]) {
                for (const Share& next : far[EntityId(step.row)]) {
                    shares.push_back({next.row, step.weight * next.weight});
                }
            }
            merge_shares(shares);
            rows.add_row(shares);
        }
    });
}

template <class EntityId>
Mesh::Data carry_by_shares(const Mesh::Data& data, const Ragged<EntityId, Share>& origins) {
    const std::size_t width = data.width;
    Mesh::Data carried{data.name, width, Array<double>(origins.size() * width)};
    for_each(origins.ids(), [&](EntityId id) {
        for (std::size_t component = 0; component < width; ++component) {
            const double first = data.values[origins[id].front().row * width + component];
            double value = first;
            for (const Share& share : origins[id].subspan(1)) {
                const double other = data.values[share.row * width + component];
                value += other == first ? 0 : share.weight * (other - first);
            }
            carried.values[id.index() * width + component] = value;
        }
    });
    return carried;
}

} // namespace

void merge_shares(std::vector<Share>& shares) {
    if (shares.size() < 2) {
        return;
    }
    std::ranges::sort(shares, {}, [](const Share& share) { return std::pair(share.row, share.weight); });
    std::size_t last = 0;
    for (std::size_t i = 1; i < shares.size(); ++i) {
        if (shares[i].row == shares[last].row) {
            shares[last].weight += shares[i].weight;
        } else {
            shares[++last] = shares[i];
        }
    }
    shares.resize(last + 1);
}

Origins origins_in(const Mesh& mesh, const Topology& topology) {
    const fields::RowFinder element_of({mesh.element_number.data(), mesh.element_number.size()},
                                       mesh.element_to_sides.size());
    const fields::RowFinder point_of({mesh.point_number.data(), mesh.point_number.size()}, mesh.points.size());
    refuse_repeated_numbers(mesh, element_of, mesh.element_data, "cells");
    refuse_repeated_numbers(mesh, point_of, mesh.point_data, "points");

    Origins origins;
    origins.cells = Ragged<ElementId, Share>(
        Rows(IdRange<ElementId>(topology.cells().size()), [](ElementId /*cell*/) { return 1; }));
    for_each(topology.cells(), [&](CellId cell) {
        origins.cells.values[cell.index()] = {
            static_cast<std::uint32_t>(element_of(topology.cell_number[cell]).value()), 1};
    });

    Column<VertexId, std::int64_t> lowest_cell;
    const auto is_added = [&](VertexId vertex) { return point_of(topology.vertex_number[vertex]) ? 0 : 1; };
    if (reduce(topology.vertices(), 0, is_added, larger) > 0) {
        lowest_cell = {topology.vertices().size(), std::numeric_limits<std::int64_t>::max()};
        for (const CellId cell : topology.cells()) {
            for (const VertexId vertex : topology.cell_to_vertices[cell]) {
                lowest_cell[vertex] = std::min(lowest_cell[vertex], topology.cell_number[cell]);
            }
        }
    }
    const IdRange<PointId> vertices(topology.vertices().size());
    origins.points = fill_rows<Share>(vertices, vertices.size(), [&](IdRange<PointId> block, auto& rows) {
        for (const VertexId vertex : IdRange<VertexId>(block.first(), block.last())) {
            if (const std::optional<std::size_t> row = point_of(topology.vertex_number[vertex])) {
                *rows.room_for(1) = {static_cast<std::uint32_t>(*row), 1};
                rows.end_row(1);
            } else {
                rows.add_row(
                    shares_within(mesh, ElementId(element_of(lowest_cell[vertex]).value()), topology.position[vertex]));
            }
        }
    });
    return origins;
}

Origins compose(const Origins& near, const Origins& far) {
    return {compose_shares(near.cells, far.cells), compose_shares(near.points, far.points)};
}

Mesh::Data carry(const Mesh::Data& data, bool on_points, const Origins& origins) {
    return on_points ? carry_by_shares(data, origins.points) : carry_by_shares(data, origins.cells);
}

} // namespace polyvem::reshaping
