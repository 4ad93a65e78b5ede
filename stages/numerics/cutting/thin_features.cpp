#include "stages/numerics/cutting/thin_features.hpp"

#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/roots.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace polyvem::cutting {
namespace {

/// The search for a stretch of an edge on which the formula has the other sign than at its ends.
class PassageSearch {
public:
    PassageSearch(const DividedMesh& mesh, const LevelSet& level) : mesh_(mesh), level_(level) {}

    /// A share of the way that lies within a thin feature. One end may be on the surface.
    std::optional<double> find(const Edge& edge) {
        value_ = {level_.value[edge[0]], level_.value[edge[1]]};
        if (level_.sign(edge[0]) * level_.sign(edge[1]) < 0 || value_[0] + value_[1] == 0) {
            return std::nullopt;
        }
        side_ = sign_of(value_[0] + value_[1]);
        start_ = mesh_.position(edge[0]);
        way_ = mesh_.position(edge[1]) - start_;
        const std::optional<double> within = find_other_sign();
        if (!within) {
            return std::nullopt;
        }
        const double entry = crossing_between(0, *within);
        const double exit = crossing_between(1, *within);
        const double middle = 0.5 * (entry + exit);
        if (!face_apart(normal_at(level_.formula, at(entry), norm(way_)),
                        normal_at(level_.formula, at(exit), norm(way_)))) {
            return std::nullopt;
        }
        return has_other_sign(middle) ? middle : *within;
    }

private:
    Vec3 at(double share) const { return start_ + share * way_; }
    double rounding() const { return 1e-9 * std::abs(value_[0] + value_[1]); }
    bool has_other_sign(double share) const { return side_ * value_at(level_.formula, at(share)) < -rounding(); }

    /// Halves the stretches that the bounds of the formula do not clear, the longest first.
    std::optional<double> find_other_sign() {
        constexpr std::size_t most_stretches = 200;
        constexpr double shortest = 1e-4;
        stretches_.assign(1, {0, 1});
        for (std::size_t i = 0; i < std::min(stretches_.size(), most_stretches); ++i) {
            const auto [first, last] = stretches_[i];
            std::array<Formula::Range, 3> box{};
            for (int axis = 0; axis < 3; ++axis) {
                box[axis] = {std::min(at(first)[axis], at(last)[axis]), std::max(at(first)[axis], at(last)[axis])};
            }
            const Formula::Range range = level_.formula.bounds(box);
            if ((side_ > 0 ? range.lower : -range.upper) >= -rounding()) {
                continue;
            }
            const double middle = 0.5 * (first + last);
            if (has_other_sign(middle)) {
                return middle;
            }
            if (last - first > shortest) {
                stretches_.insert(stretches_.end(), {{first, middle}, {middle, last}});
            }
        }
        return std::nullopt;
    }

    double crossing_between(int end, double within) const {
        // An end on the surface may be a crossing of its own, with the feature further on.
        const double from = value_[end] == 0 ? end + 1e-3 * (within - end) : end;
        const std::array values{value_at(level_.formula, at(from)), value_at(level_.formula, at(within))};
        return side_ * values[0] > 0 ? from + (within - from) * find_root(level_.formula, at(from), at(within), values)
                                     : end;
    }

    const DividedMesh& mesh_;
    const LevelSet& level_;
    std::array<double, 2> value_{};
    Sign side_ = 0;
    Vec3 start_{};
    Vec3 way_{};
    std::vector<std::array<double, 2>> stretches_;
};

struct Passage {
    Edge edge;
    double share;
};

std::vector<Passage> find_passages(const DividedMesh& mesh, const LevelSet& level, std::span<const CellId> cells) {
    std::vector<FaceId> faces;
    Column<FaceId, bool> is_listed(mesh.faces().size(), false);
    for (const CellId cell : cells) {
        mesh.for_each_face(cell, [&](FaceUse use) {
            faces.insert(faces.end(), is_listed[use.face] ? 0 : 1, use.face);
            is_listed[use.face] = true;
        });
    }
    const std::vector<Edge> edges =
        edges_of(mesh, faces, [&](VertexId from, VertexId to) { return level.sign(from) * level.sign(to) >= 0; });
    return collect<Passage>(edges.size(), default_block, [&](auto first, auto last, auto& found) {
        PassageSearch search(mesh, level);
        for (const Edge& edge : std::span(edges).subspan(first, last - first)) {
            if (const std::optional<double> share = search.find(edge)) {
                found.push_back({edge, *share});
            }
        }
    });
}

} // namespace

void mark_thin_features(DividedMesh& mesh, LevelSet& level, std::span<const CellId> cells) {
    for (const Passage& passage : find_passages(mesh, level, cells)) {
        const VertexId added = mesh.split_edge(passage.edge[0], passage.edge[1], passage.share);
        level.value.push_back(value_at(level.formula, mesh.position(added)));
        level.is_at_thin_feature[passage.edge[0]] = level.is_at_thin_feature[passage.edge[1]] = true;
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
            const double length = norm(to - from);
            const Vec3 middle = 0.5 * (from + to);
            const Vec3 slope = gradient_at(level.formula, from, 1e-3 * length);
            if (std::abs(value_at(level.formula, middle)) > 1e-4 * length * norm(slope) &&
                face_apart(normal_at(level.formula, from, length), normal_at(level.formula, to, length))) {
                found.push_back(middle);
            }
        }
    });
    for (const auto& [edge, share] : find_passages(mesh, level, cells)) {
        broken.push_back(mesh.position(edge[0]) + share * (mesh.position(edge[1]) - mesh.position(edge[0])));
    }
    return broken;
}

} // namespace polyvem::cutting
