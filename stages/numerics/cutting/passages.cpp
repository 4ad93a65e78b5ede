#include "stages/numerics/cutting/passages.hpp"

#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/roots.hpp"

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
            if (!is_off_surface(formula_, on_edge(odd_half), ends[0], norm(ends[1] - ends[0]))) {
                return std::nullopt;
            }
            const double value = value_at(formula_, on_edge(odd_half));
            const std::optional<double> before = find_in(odd_half, 0, value);
            return before ? before : find_in(odd_half, 1, value);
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

} // namespace

bool goes_across(const Formula& formula, const Vec3& from, const Vec3& to) {
    const double length = norm(to - from);
    return is_off_surface(formula, 0.5 * (from + to), from, length) &&
           face_apart(normal_at(formula, from, length), normal_at(formula, to, length));
}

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

} // namespace polyvem::cutting
