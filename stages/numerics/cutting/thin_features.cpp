#include "stages/numerics/cutting/thin_features.hpp"

#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/cutting/survey.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace polyvem::cutting {
namespace {

/// Whether a point lies clearly off the surface, as an edge of this length sees it that starts on it.
bool is_off_surface(const Formula& formula, const Vec3& point, const Vec3& start, double length) {
    return std::abs(value_at(formula, point)) > 1e-4 * length * norm(gradient_at(formula, start, 1e-3 * length));
}

/// Whether an edge with both ends on the surface leads from one side of a thin feature to the other.
bool goes_across(const Formula& formula, const Vec3& from, const Vec3& to) {
    const double length = norm(to - from);
    return is_off_surface(formula, 0.5 * (from + to), from, length) &&
           face_apart(normal_at(formula, from, length), normal_at(formula, to, length));
}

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

/// The search for a stretch of an edge on which the formula has the other sign than at its ends.
class PassageSearch {
public:
    explicit PassageSearch(const Formula& formula) : formula_(formula) {}

    /// Shares of the way, rising, that leave at most one crossing between any two. If an edge passes through very many
    /// layers, its cells cannot be cut well anyway, and it gets only one.
    std::vector<double> find_all(const std::array<Vec3, 2>& ends, const std::array<double, 2>& values) {
        constexpr std::size_t most_shares = 12;
        const std::optional<double> first = find(ends, values);
        if (!first) {
            return {};
        }
        const auto on_edge = [&](double share) { return ends[0] + share * (ends[1] - ends[0]); };
        const auto value_of = [&](double share) {
            return share == 0 ? values[0] : (share == 1 ? values[1] : value_at(formula_, on_edge(share)));
        };
        std::vector<double> shares{0, *first, 1};
        for (auto to = shares.begin() + 1; to != shares.end();) {
            const double from = to[-1];
            if (const auto share = find({on_edge(from), on_edge(*to)}, {value_of(from), value_of(*to)})) {
                to = shares.insert(to, from + *share * (*to - from));
            } else {
                ++to;
            }
            if (shares.size() - 2 > most_shares) {
                return {*first};
            }
        }
        return {shares.begin() + 1, shares.end() - 1};
    }

private:
    /// A share of the way that lies within a thin feature.
    std::optional<double> find(const std::array<Vec3, 2>& ends, const std::array<double, 2>& values) {
        const auto on_edge = [&](double share) { return ends[0] + share * (ends[1] - ends[0]); };
        const auto find_in = [&](double from, double to, double value) -> std::optional<double> {
            const std::optional<double> share = find_between(on_edge(from), on_edge(to), {value, 0});
            return share ? std::optional(from + *share * (to - from)) : std::nullopt;
        };
        if (values[0] == 0 && values[1] == 0) {
            constexpr double odd_share = 0.4871392653;
            if (!is_off_surface(formula_, on_edge(odd_share), ends[0], norm(ends[1] - ends[0]))) {
                return std::nullopt;
            }
            const double value = value_at(formula_, on_edge(odd_share));
            const std::optional<double> before = find_in(odd_share, 0, value);
            return before ? before : find_in(odd_share, 1, value);
        }
        if (sign_of(values[0]) * sign_of(values[1]) >= 0) {
            return find_between(ends[0], ends[1], values);
        }
        // There may be more crossings than one, on either side of it.
        const double root = find_root(formula_, ends[0], ends[1], values);
        if (std::min(root, 1 - root) < 1e-6) {
            return root < 0.5 ? find_in(1, 1e-4, values[1]) : find_in(0, 1 - 1e-4, values[0]);
        }
        const std::optional<double> before = find_in(0, root - 1e-4 * root, values[0]);
        return before ? before : find_in(1, root + 1e-4 * (1 - root), values[1]);
    }

    /// The `values` at the two points have one sign, but one may be 0.
    std::optional<double> find_between(const Vec3& from, const Vec3& to, std::array<double, 2> values) {
        value_ = values;
        start_ = from;
        way_ = to - from;
        side_ = sign_of(value_[0] + value_[1]);
        const std::optional<double> within = find_sign(formula_, start_, at(1), -side_, rounding());
        if (!within) {
            return std::nullopt;
        }
        const double entry = crossing_between(0, *within);
        const double exit = crossing_between(1, *within);
        const double middle = 0.5 * (entry + exit);
        if (!face_apart(normal_at(formula_, at(entry), norm(way_)), normal_at(formula_, at(exit), norm(way_)))) {
            return std::nullopt;
        }
        return has_other_sign(middle) ? middle : *within;
    }

    Vec3 at(double share) const { return start_ + share * way_; }
    double rounding() const { return 1e-9 * std::abs(value_[0] + value_[1]); }
    bool has_other_sign(double share) const { return side_ * value_at(formula_, at(share)) < -rounding(); }

    double crossing_between(int end, double within) const {
        // An end on the surface may be a crossing of its own, with the feature further on.
        const double from = value_[end] == 0 ? end + 1e-3 * (within - end) : end;
        const std::array values{value_at(formula_, at(from)), value_at(formula_, at(within))};
        return side_ * values[0] > 0 ? from + (within - from) * find_root(formula_, at(from), at(within), values) : end;
    }

    const Formula& formula_;
    std::array<double, 2> value_{};
    Sign side_ = 0;
    Vec3 start_{};
    Vec3 way_{};
};

struct Passage {
    Edge edge;
    std::vector<double> shares;
};

std::vector<Edge> edges_of_cells(const DividedMesh& mesh, std::span<const CellId> cells,
                                 FunctionRef<bool(VertexId, VertexId)> wanted) {
    std::vector<FaceId> faces;
    Column<FaceId, bool> is_listed(mesh.faces().size(), false);
    for (const CellId cell : cells) {
        mesh.for_each_face(cell, [&](FaceUse use) {
            faces.insert(faces.end(), is_listed[use.face] ? 0 : 1, use.face);
            is_listed[use.face] = true;
        });
    }
    return edges_of(mesh, faces, wanted);
}

std::vector<Passage> find_passages(const DividedMesh& mesh, const LevelSet& level, std::span<const CellId> cells) {
    const std::vector<Edge> edges =
        edges_of_cells(mesh, cells, [](VertexId /*from*/, VertexId /*to*/) { return true; });
    return collect<Passage>(edges.size(), short_block, [&](auto first, auto last, auto& found) {
        PassageSearch search(level.formula);
        for (const auto& [from, to] : std::span(edges).subspan(first, last - first)) {
            std::vector<double> shares =
                search.find_all({mesh.position(from), mesh.position(to)}, {level.value[from], level.value[to]});
            if (!shares.empty()) {
                found.push_back({{from, to}, std::move(shares)});
            }
        }
    });
}

} // namespace

void settle_zeros(const Topology& topology, LevelSet& level, std::span<const CellId> cells) {
    struct Settled {
        VertexId vertex;
        double value;
    };
    const auto settled = collect<Settled>(cells.size(), short_block, [&](auto first, auto last, auto& found) {
        for (const CellId cell : cells.subspan(first, last - first)) {
            const Vec3 step = 1e-3 * box_round(topology, IdRange<CellId>(cell.index(), cell.index() + 1)).size();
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
