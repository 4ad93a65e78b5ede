#include "stages/domain/topology/join/common_part.hpp"

#include "stages/domain/topology/join/contacts.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {

void CommonPart::add(const Patch& first, const Patch& second, LoopList& pieces) {
    normal_ = common_normal(first, second);
    const Loop a = mesh_.side_to_points[first.side];
    reversed_.assign(mesh_.side_to_points[second.side].rbegin(), mesh_.side_to_points[second.side].rend());
    const Loop b = reversed_;
    if (std::find_first_of(a.begin(), a.end(), b.begin(), b.end()) == a.end()) {
        if (surrounds(a, b[0])) {
            pieces.add(b);
        } else if (surrounds(b, a[0])) {
            pieces.add(a);
        }
        return;
    }
    edges_.clear();
    add_edges_within(a, b, true);
    add_edges_within(b, a, false);
    std::sort(edges_.begin(), edges_.end());
    for (const Ring& ring : trace_rings(mesh_, normal_, edges_).value_or(std::vector<Ring>())) {
        pieces.add(ring);
    }
}

Vec3 CommonPart::direction_from(Loop loop, std::size_t corner) const {
    std::size_t from = corner;
    while (loop[from] >= first_crossing_) {
        from = (from + loop.size() - 1) % loop.size();
    }
    std::size_t to = (corner + 1) % loop.size();
    while (loop[to] >= first_crossing_) {
        to = (to + 1) % loop.size();
    }
    return mesh_.points[loop[to]] - mesh_.points[loop[from]];
}

bool CommonPart::points_into(Loop loop, std::size_t corner, const Vec3& direction) const {
    const auto turns_left = [&](const Vec3& from, const Vec3& to) { return dot(cross(from, to), normal_) > 0; };
    const Vec3 arriving = direction_from(loop, (corner + loop.size() - 1) % loop.size());
    const Vec3 leaving = direction_from(loop, corner);
    return turns_left(arriving, leaving) ? turns_left(arriving, direction) && turns_left(leaving, direction)
                                         : turns_left(arriving, direction) || turns_left(leaving, direction);
}

void CommonPart::add_edges_within(Loop loop, Loop other, bool with_shared) {
    const std::size_t start = std::find_first_of(loop.begin(), loop.end(), other.begin(), other.end()) - loop.begin();
    bool is_within = false;
    for (std::size_t step = 0; step < loop.size(); ++step) {
        const std::size_t corner = (start + step) % loop.size();
        const PointId to = loop[(corner + 1) % loop.size()];
        const std::size_t met = std::find(other.begin(), other.end(), loop[corner]) - other.begin();
        if (met < other.size()) {
            const bool runs_along = other[(met + 1) % other.size()] == to;
            const bool runs_against = other[(met + other.size() - 1) % other.size()] == to;
            is_within =
                runs_along ? with_shared : !runs_against && points_into(other, met, direction_from(loop, corner));
        }
        if (is_within) {
            edges_.emplace_back(loop[corner], to);
        }
    }
}

bool CommonPart::surrounds(Loop loop, PointId point) {
    return encloses(positions_of(mesh_, loop, scratch_), normal_, mesh_.points[point]);
}

} // namespace polyvem::topology_stage
