#include "stages/domain/topology/join/contacts.hpp"

#include "stages/domain/topology/join/pillars.hpp"
#include "stages/domain/topology/point_facts.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {
namespace {

/// A tenth of the thinnest cell at each patch or opposite it, so that no contact leads through a thin layer.
Column<BoundaryFaceId, double> widest_gaps(const Hull& hull) {
    Column<BoundaryFaceId, double> widest(hull.patches.size());
    for_each(hull.places(), [&](BoundaryFaceId place) {
        double thinnest = hull[place].thickness;
        for (const BoundaryFaceId other : hull.facing[place]) {
            thinnest = std::min(thinnest, hull[other].thickness);
        }
        widest[place] = 0.1 * thinnest + rounding_at(hull[place].inner);
    });
    return widest;
}

/// Tries one pair of patches after another. They are measured at the corners of what they have in common: the points
/// of one that lie over the other, and the crossings of their edges.
class ContactSearch {
public:
    ContactSearch(const Mesh& mesh, const Hull& hull, const Column<BoundaryFaceId, double>& widest_gaps)
        : mesh_(mesh), hull_(hull), widest_gaps_(widest_gaps) {}

    void search(BoundaryFaceId place, Contacts& found) {
        constexpr double roughly_opposite = -0.5;
        if (hull_.facing[place].empty()) {
            return;
        }
        look_at(hull_[place], first_);
        for (const BoundaryFaceId other : hull_.facing[place]) {
            if (other > place && dot(hull_[place].normal, hull_[other].normal) < roughly_opposite &&
                are_in_contact(place, other)) {
                found.pairs.push_back({place, other, gap_ <= tolerance_ ? gap_ : 0});
                found.crossings.insert(found.crossings.end(), crossings_.begin(), crossings_.end());
            }
        }
    }

private:
    struct Figure {
        Loop loop;
        std::vector<Vec3> positions;
        PatchShape shape;
    };

    void look_at(const Patch& patch, Figure& figure) const {
        figure.loop = mesh_.side_to_points[patch.side];
        figure.positions.resize(positions_of(mesh_, figure.loop, figure.positions).size());
        figure.shape.set(mesh_, patch);
    }

    bool are_in_contact(BoundaryFaceId first, BoundaryFaceId second) {
        const Patch& a = hull_[first];
        const Patch& b = hull_[second];
        const double size = std::max(a.size, b.size);
        look_at(b, second_);
        normal_ = common_normal(a, b);
        tolerance_ = std::min({contact_tolerance(mesh_, a.inner, size), widest_gaps_[first], widest_gaps_[second]});
        gap_ = -1;
        crossings_.clear();
        measure_points(first_, second_);
        measure_points(second_, first_);
        for_each_edge(first_.loop, [&](PointId p, PointId q) {
            for_each_edge(second_.loop, [&](PointId r, PointId s) {
                if (p != r && p != s && q != r && q != s) {
                    measure_crossing(std::minmax(p, q), std::minmax(r, s));
                }
            });
        });
        if (gap_ <= tolerance_) {
            return gap_ >= 0;
        }
        if (gap_ > 0.25 * std::min(a.thickness, b.thickness)) {
            return false;
        }
        const Pillars pillars = find_pillars(mesh_, *hull_.edges, first_.shape, second_.shape, normal_, tolerance_);
        return pillars == Pillars::certain || (pillars == Pillars::possible && gap_ <= near_miss * size);
    }

    void measure_points(const Figure& figure, const Figure& other) {
        for (const PointId point : figure.loop) {
            const Vec3 at = mesh_.points[point];
            if (has_point(other.loop, point)) {
                gap_ = std::max(gap_, 0.0);
            } else if (encloses(other.positions, normal_, at) ||
                       distance_to_outline(other.positions, normal_, at) <= tolerance_) {
                gap_ = std::max(gap_, std::abs(other.shape.height_of(at)));
            }
        }
    }

    void measure_crossing(std::pair<PointId, PointId> one, std::pair<PointId, PointId> two) {
        if (two < one) {
            std::swap(one, two);
        }
        const Vec3 a = mesh_.points[one.second] - mesh_.points[one.first];
        const Vec3 b = mesh_.points[two.second] - mesh_.points[two.first];
        const Vec3 offset = mesh_.points[two.first] - mesh_.points[one.first];
        const Vec3 across = cross(a, b);
        const auto shares_along = [&](const Vec3& view) {
            const double turn = dot(across, view);
            return std::array{dot(cross(offset, b), view) / turn, dot(cross(offset, a), view) / turn};
        };
        const auto are_within = [](const std::array<double, 2>& shares) {
            return shares[0] > 0 && shares[0] < 1 && shares[1] > 0 && shares[1] < 1;
        };
        // Edges along one line, as on a pillar, do not cross.
        const double rounding = rounding_at(mesh_.points[one.first]) + rounding_at(a) + rounding_at(b);
        if (std::abs(dot(across, normal_)) <= 4 * rounding * (norm(a) + norm(b)) ||
            !are_within(shares_along(normal_))) {
            return;
        }
        // Where skew edges are closest does not depend on the pair of faces, so crossings keep their order on an edge.
        const std::array<double, 2> shares = shares_along(are_within(shares_along(across)) ? across : normal_);
        gap_ = std::max(gap_, norm(offset + shares[1] * b - shares[0] * a));
        crossings_.push_back({{one, two}, shares});
    }

    const Mesh& mesh_;
    const Hull& hull_;
    const Column<BoundaryFaceId, double>& widest_gaps_;

    Figure first_;
    Figure second_;
    Vec3 normal_{};
    double tolerance_ = 0;
    double gap_ = 0; ///< The widest so far; negative if the patches have nothing in common.
    std::vector<Crossing> crossings_;
};

} // namespace

Contacts find_contacts(const Mesh& mesh, const Hull& hull) {
    const Column<BoundaryFaceId, double> widest = widest_gaps(hull);
    std::vector<Contacts> blocks(block_count(hull.patches.size(), default_block));
    for_each_block(hull.places(), [&](IdRange<BoundaryFaceId> block) {
        ContactSearch search(mesh, hull, widest);
        for (const BoundaryFaceId place : block) {
            search.search(place, blocks[block.first() / default_block]);
        }
    });
    Contacts all;
    for (const Contacts& block : blocks) {
        all.pairs.insert(all.pairs.end(), block.pairs.begin(), block.pairs.end());
        all.crossings.insert(all.crossings.end(), block.crossings.begin(), block.crossings.end());
    }
    const auto is_earlier = [](const Crossing& a, const Crossing& b) { return a.edges < b.edges; };
    std::stable_sort(all.crossings.begin(), all.crossings.end(), is_earlier);
    const auto are_same = [](const Crossing& a, const Crossing& b) { return a.edges == b.edges; };
    all.crossings.erase(std::unique(all.crossings.begin(), all.crossings.end(), are_same), all.crossings.end());
    return all;
}

} // namespace polyvem::topology_stage
