#include "stages/numerics/cutting/thin_features.hpp"

#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/passages.hpp"
#include "stages/numerics/cutting/roots.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace polyvem::cutting {
namespace {

/// Whether an edge on a curved wall or gap sags by much of its thickness. The edges on the other side sag differently.
bool sags_into_wall(const Formula& formula, const Vec3& from, const Vec3& to) {
    constexpr double fewest_sags = 6; // A thicker wall has its volume to a few per cent.
    const double length = norm(to - from);
    const Vec3 normal = normal_at(formula, from, length);
    const Vec3 other = normal_at(formula, to, length);
    if (dot(normal, other) < 0.5) { // A sharp edge lies between them.
        return false;
    }
    const double sag = std::abs(dot(normal - other, to - from)) / 8;
    const double depth = std::min(fewest_sags * sag, length);
    if (sag < 1e-6 * length + 100 * rounding_at(from) ||
        (value_at(formula, from - depth * normal) < 0 && value_at(formula, from + depth * normal) > 0)) {
        return false;
    }
    const std::optional<double> far_side = find_rise(formula, from, -normal, depth);
    return far_side && dot(normal_at(formula, from - *far_side * normal, length), normal) < -0.9;
}

} // namespace

void mark_thin_features(DividedMesh& mesh, LevelSet& level, std::span<const CellId> cells) {
    if (cells.empty()) {
        return;
    }
    const auto mark = [&](const Edge& edge, std::span<const double> shares) {
        VertexId from = edge[0];
        double passed = 0;
        for (const double share : shares) {
            from = mesh.split_edge(from, edge[1], (share - passed) / (1 - passed));
            passed = share;
            level.value.push_back(value_at(level.formula, mesh.position(from)));
        }
        level.is_at_thin_feature[edge[0]] = level.is_at_thin_feature[edge[1]] = true;
    };
    for (const auto& [edge, shares] : find_passages(mesh, level, cells)) {
        mark(edge, shares);
    }

    // An edge may just span a feature. So may all of a cell, which then needs no cut.
    const auto is_on_surface = [&](VertexId vertex) { return level.sign(vertex) == 0; };
    std::vector<CellId> to_cut;
    std::ranges::copy_if(cells, std::back_inserter(to_cut), [&](CellId cell) {
        const std::span<const VertexId> vertices = mesh.topology().cell_to_vertices[cell];
        return std::ranges::any_of(vertices, is_on_surface) &&
               (!std::ranges::all_of(vertices, is_on_surface) || !mesh.is_untouched(cell));
    });
    const auto spans_feature = [&](VertexId from, VertexId to) {
        return std::max(from, to).index() < level.is_at_thin_feature.size() && is_on_surface(from) &&
               is_on_surface(to) && goes_across(level.formula, mesh.position(from), mesh.position(to));
    };
    for (const Edge& edge : edges_of_cells(mesh, to_cut, spans_feature)) {
        mark(edge, std::array{0.5});
    }
}

std::vector<Vec3> find_broken_features(const DividedMesh& mesh, const LevelSet& level, std::span<const CellId> cells,
                                       std::span<const FaceId> between) {
    std::vector<FaceId> faces;
    std::ranges::copy_if(between, std::back_inserter(faces), [&](FaceId face) {
        return std::ranges::any_of(
            mesh.cells_at(face), [&](CellId cell) { return std::ranges::binary_search(cells, mesh.source_of(cell)); });
    });
    const std::vector<Edge> edges = edges_of(mesh, faces, [](VertexId /*from*/, VertexId /*to*/) { return true; });
    std::vector<Vec3> broken = collect<Vec3>(edges.size(), default_block, [&](auto first, auto last, auto& found) {
        for (const Edge& edge : std::span(edges).subspan(first, last - first)) {
            const Vec3& from = mesh.position(edge[0]);
            const Vec3& to = mesh.position(edge[1]);
            if (goes_across(level.formula, from, to) || sags_into_wall(level.formula, from, to)) {
                found.push_back(0.5 * (from + to));
            }
        }
    });
    for (const auto& [edge, shares] : find_passages(mesh, level, cells)) {
        broken.push_back(mesh.position(edge[0]) + shares[0] * (mesh.position(edge[1]) - mesh.position(edge[0])));
    }
    return broken;
}

} // namespace polyvem::cutting
