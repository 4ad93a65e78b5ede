#include "stages/numerics/cutting/crossings.hpp"

#include "framework/expression/formula_batch.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/moves.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem::cutting {
namespace {

/// A vertex that is nearer to a crossing than this share of the edge counts as lying on the surface.
constexpr double negligible_share = 1e-6;

struct EdgeCrossing {
    VertexId from;
    VertexId to;
    double share;
    Vec3 normal{};
};

bool is_crossed(const LevelSet& level, VertexId from, VertexId to) {
    return level.sign(from) * level.sign(to) < 0;
}

std::vector<EdgeCrossing> crossings_of(const DividedMesh& mesh, const LevelSet& level, std::span<const FaceId> faces) {
    const std::vector<Edge> edges =
        edges_of(mesh, faces, [&](VertexId from, VertexId to) { return is_crossed(level, from, to); });
    std::vector<EdgeCrossing> crossings(edges.size());
    const auto find = [&](std::size_t i) {
        const auto [from, to] = edges[i];
        const double share = find_crossing(mesh, level, from, to);
        const Vec3 way = mesh.position(to) - mesh.position(from);
        crossings[i] = {from, to, share, normal_at(level.formula, mesh.position(from) + share * way, norm(way))};
    };
    for_each_index(edges.size(), find, short_block);
    return crossings;
}

/// Each crossing as both of its ends see it, sorted by `from`.
std::vector<EdgeCrossing> from_both_ends(std::span<const EdgeCrossing> crossings) {
    std::vector<EdgeCrossing> seen(crossings.begin(), crossings.end());
    for (const EdgeCrossing& crossing : crossings) {
        seen.push_back({crossing.to, crossing.from, 1 - crossing.share, crossing.normal});
    }
    std::ranges::stable_sort(seen, {}, &EdgeCrossing::from);
    return seen;
}

/// The vertices of those cells that have both sides of a feature in or beside them. Sliding would warp their faces by
/// more than the feature is thick, or leave no vertex within it.
Column<VertexId, bool> find_pinned(const DividedMesh& mesh, const LevelSet& level, std::span<const EdgeCrossing> seen,
                                   std::span<const CellId> cells) {
    const auto found = collect<VertexId>(cells.size(), short_block, [&](auto first, auto last, auto& vertices) {
        LooseCell loose;
        std::vector<Vec3> normals;
        for (const CellId cell : cells.subspan(first, last - first)) {
            mesh.read(cell, loose);
            normals.clear();
            for (const VertexId vertex : loose.vertices) {
                if (level.sign(vertex) == 0) {
                    normals.push_back(normal_at(level.formula, mesh.position(vertex), diameter_of(loose.points)));
                }
                for (auto own = std::ranges::lower_bound(seen, vertex, {}, &EdgeCrossing::from);
                     own != seen.end() && own->from == vertex; ++own) {
                    normals.push_back(own->normal);
                }
            }
            const auto has_opposite = [&](const Vec3& one) {
                return std::ranges::any_of(normals, [&](const Vec3& other) { return face_apart(one, other); });
            };
            if (std::ranges::any_of(normals, has_opposite)) {
                vertices.insert(vertices.end(), loose.vertices.begin(), loose.vertices.end());
            }
        }
    });
    Column<VertexId, bool> is_pinned(mesh.vertices().size(), false);
    for (const VertexId vertex : found) {
        is_pinned[vertex] = true;
    }
    return is_pinned;
}

/// Marks the vertices that have crossings on opposite sides of a feature, which would vanish if they slid. Returns
/// those whose feature the cut will not show well.
std::vector<Vec3> find_vertices_in_features(const DividedMesh& mesh, LevelSet& level,
                                            std::span<const EdgeCrossing> seen) {
    std::vector<Vec3> rough;
    for (auto first = seen.begin(); first != seen.end();) {
        const VertexId vertex = first->from;
        const auto last = std::find_if(first, seen.end(), [&](const auto& other) { return other.from != vertex; });
        const std::span<const EdgeCrossing> own(first, last);
        first = last;
        bool is_within = false;
        bool is_too_thin = false;
        bool is_round = true; // The feature ends on all sides within half an edge, unlike a layer.
        bool has_corner = false;
        for (const EdgeCrossing& one : own) {
            const auto is_opposite = [&](const EdgeCrossing& other) { return face_apart(one.normal, other.normal); };
            const auto is_across = [&](const auto& other) { return std::abs(dot(one.normal, other.normal)) < 0.7; };
            const bool has_opposite = std::ranges::any_of(own, is_opposite);
            is_within = is_within || has_opposite;
            is_too_thin = is_too_thin || (has_opposite && one.share < negligible_share);
            is_round = is_round && has_opposite && one.share < 0.5;
            has_corner = has_corner || std::ranges::any_of(own, is_across);
        }
        if (is_within && vertex.index() < level.is_at_thin_feature.size()) {
            level.is_at_thin_feature[vertex] = true;
        }
        if (is_too_thin || (is_round && has_corner)) {
            rough.push_back(mesh.position(vertex));
        }
    }
    return rough;
}

/// For each vertex, the way to the nearest crossing that it is free to take.
std::vector<EdgeCrossing> choose_slides(const DividedMesh& mesh, const LevelSet& level,
                                        std::span<const EdgeCrossing> crossings,
                                        const Column<VertexId, bool>& is_pinned, double snap) {
    std::vector<EdgeCrossing> slides;
    Column<VertexId, bool> may_slide(mesh.vertices().size(), false);
    for (const auto& [from, to, share, normal] : crossings) {
        const EdgeCrossing slide = share < 0.5 ? EdgeCrossing{from, to, share} : EdgeCrossing{to, from, 1 - share};
        if (is_crossed(level, from, to) && slide.share < snap && !is_pinned[slide.from] &&
            std::max(from, to).index() < level.is_at_thin_feature.size() && !level.is_at_thin_feature[slide.from]) {
            slides.push_back(slide);
            may_slide[slide.from] = true;
        }
    }
    const Corners held(
        mesh, [&](FaceId face) { return mesh.kind_of(face) != 0; }, [&](VertexId vertex) { return may_slide[vertex]; });
    const auto edge_of = [&](const EdgeCrossing& slide) { return mesh.position(slide.to) - mesh.position(slide.from); };
    std::erase_if(slides, [&](const EdgeCrossing& slide) {
        return !Freedom(mesh, held.at(slide.from), [](FaceId /*face*/) { return false; }).allows(edge_of(slide));
    });
    std::ranges::stable_sort(slides, {}, [&](const EdgeCrossing& slide) {
        return std::pair(slide.from, slide.share * slide.share * squared_norm(edge_of(slide)));
    });
    const auto same_vertex = [](const EdgeCrossing& one, const EdgeCrossing& other) { return one.from == other.from; };
    slides.erase(std::unique(slides.begin(), slides.end(), same_vertex), slides.end());
    return slides;
}

} // namespace

LevelSet::LevelSet(const Formula& of, const Topology& topology)
    : formula(of), value(topology.vertices().size()), is_at_thin_feature(topology.vertices().size(), false) {
    const FormulaBatch batch({formula});
    for_each_block(topology.vertices(), [&](IdRange<VertexId> block) {
        const VertexId first(block.first());
        const VectorColumn<VertexId>& at = topology.position;
        batch.evaluate(std::array{&at.x[first], &at.y[first], &at.z[first]}, std::array{&value[first]}, block.size());
    });
}

std::vector<Edge> edges_of(const DividedMesh& mesh, std::span<const FaceId> faces,
                           FunctionRef<bool(VertexId, VertexId)> wanted) {
    const auto keep_each_once = [](std::vector<std::uint64_t>& keys) {
        std::ranges::sort(keys);
        keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    };
    auto keys = collect<std::uint64_t>(faces.size(), default_block, [&](auto first, auto last, auto& found) {
        std::vector<VertexId> corners;
        for (const FaceId face : faces.subspan(first, last - first)) {
            corners.clear();
            mesh.append_corners({face, false}, corners);
            for_each_edge(corners, [&](VertexId from, VertexId to) {
                if (wanted(from, to)) {
                    found.push_back(std::uint64_t{std::min(from, to).value} << 32 | std::max(from, to).value);
                }
            });
        }
        keep_each_once(found);
    });
    keep_each_once(keys);
    std::vector<Edge> edges(keys.size());
    std::ranges::transform(keys, edges.begin(), [](std::uint64_t key) {
        return Edge{VertexId(key >> 32), VertexId(key & 0xffffffff)};
    });
    return edges;
}

double find_crossing(const DividedMesh& mesh, const LevelSet& level, VertexId from, VertexId to) {
    return find_root(level.formula, mesh.position(from), mesh.position(to), {level.value[from], level.value[to]});
}

std::vector<Vec3> resolve_crossings(DividedMesh& mesh, LevelSet& level, std::span<const FaceId> faces,
                                    std::span<const CellId> intricate, double snap) {
    const std::vector<EdgeCrossing> crossings = crossings_of(mesh, level, faces);
    const std::vector<EdgeCrossing> seen = from_both_ends(crossings);
    const Column<VertexId, bool> is_pinned = find_pinned(mesh, level, seen, intricate);
    std::vector<Vec3> rough = find_vertices_in_features(mesh, level, seen);
    for (const auto& [from, to, share, normal] : crossings) {
        if (std::min(share, 1 - share) < negligible_share) {
            level.value[share < 0.5 ? from : to] = 0;
        }
    }

    const std::vector<EdgeCrossing> slides = choose_slides(mesh, level, crossings, is_pinned, snap);
    std::vector<Move> moves;
    moves.reserve(slides.size());
    for (const auto& [from, to, share, normal] : slides) {
        moves.push_back({from, mesh.position(from) + share * (mesh.position(to) - mesh.position(from))});
    }
    const std::vector<bool> is_safe = find_safe_moves(mesh, moves);
    for (std::size_t i = 0; i < slides.size(); ++i) {
        if (is_safe[i]) {
            mesh.slide(slides[i].from, slides[i].to, slides[i].share);
            level.value[slides[i].from] = 0;
        }
    }

    for (const auto& [from, to, share, normal] : crossings) {
        if (is_crossed(level, from, to)) {
            mesh.split_edge(from, to, share);
            level.value.push_back(0);
        }
    }
    return rough;
}

} // namespace polyvem::cutting
