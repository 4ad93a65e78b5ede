#include "stages/domain/convert/new_points.hpp"

#include "framework/parallel/grouping.hpp"

#include <algorithm>
#include <vector>

namespace polyvem::conversion {
namespace {

/// A point with the two to which edges lead from it, unless there are more.
struct UsedPoint {
    PointId point;
    PointId one;
    PointId other;
    bool has_more;
};

/// Lists the points in the order in which the faces use them. The faces get the positions in that list.
std::vector<UsedPoint> list_by_first_use(std::span<FaceList> blocks, std::size_t point_numbers) {
    Column<PointId, PointId> position(point_numbers, PointId::none());
    std::vector<UsedPoint> used;
    for (FaceList& faces : blocks) {
        for (std::size_t face = 0; face < faces.size(); ++face) {
            const std::span<PointId> loop = faces.loop(face);
            const PointId first = loop.front();
            PointId before = loop.back();
            for (std::size_t corner = 0; corner < loop.size(); ++corner) {
                const PointId point = loop[corner];
                const PointId after = corner + 1 < loop.size() ? loop[corner + 1] : first;
                const PointId low(std::min(before.value, after.value));
                const PointId high(std::max(before.value, after.value));
                if (position[point] == PointId::none()) {
                    position[point] = PointId(used.size());
                    used.push_back({point, low, high, false});
                }
                loop[corner] = position[point];
                UsedPoint& known = used[loop[corner].index()];
                known.has_more |= known.one != low;
                known.has_more |= known.other != high;
                before = point;
            }
        }
    }
    return used;
}

bool lies_between(const Vec3& point, const Vec3& one, const Vec3& other) {
    const Vec3 step = other - one;
    return dot(point - one, other - point) > 0 &&
           is_only_rounding(norm(cross(point - one, step)) / norm(step), one, step);
}

bool is_needed(const Source& source, const UsedPoint& used, FunctionRef<Blend(PointId)> blend_of) {
    if (used.has_more) {
        return true;
    }
    // A vertex with a copy may be all that keeps the two sides of a wall apart.
    const Blend blend = blend_of(used.point);
    return (blend.size == 1 && source.has_copy[blend.vertices[0]]) ||
           !lies_between(blend.place_in(source.topology), blend_of(used.one).place_in(source.topology),
                         blend_of(used.other).place_in(source.topology));
}

/// Leaves out the corners that get no number.
void renumber_corners(FaceList& faces, const Column<PointId, PointId>& number_of) {
    std::uint32_t kept = 0;
    std::size_t corner = 0;
    for (std::uint32_t& end : std::span(faces.starts).subspan(1)) {
        for (; corner < end; ++corner) {
            faces.corners[kept] = number_of[faces.corners[corner]];
            kept += faces.corners[kept] == PointId::none() ? 0 : 1;
        }
        end = kept;
    }
    faces.corners.resize(kept);
}

} // namespace

NewPoints settle_points(const Source& source, std::span<FaceList> blocks, std::size_t point_numbers,
                        FunctionRef<Blend(PointId)> blend_of) {
    const std::vector<UsedPoint> used = list_by_first_use(blocks, point_numbers);
    const IdRange<PointId> listed(used.size());
    Column<PointId, bool> is_kept(listed.size());
    for_each(listed, [&](PointId point) { is_kept[point] = is_needed(source, used[point.index()], blend_of); });
    const Array<PointId> kept = select(listed, [&](PointId point) { return is_kept[point]; });

    const IdRange<PointId> ids(kept.size());
    const auto blend_at = [&](PointId point) { return blend_of(used[kept[point.index()].index()].point); };
    const Rows<PointId> rows(ids, [&](PointId point) { return blend_at(point).size; });
    NewPoints points{VectorColumn<PointId>(kept.size()), Ragged<PointId, reshaping::Share>(rows)};
    Column<PointId, PointId> number_of(listed.size(), PointId::none());
    for_each(ids, [&](PointId point) {
        const Blend blend = blend_at(point);
        number_of[kept[point.index()]] = point;
        points.places.set(point, blend.place_in(source.topology));
        const std::span<reshaping::Share> shares = points.origins[point];
        for (std::size_t item = 0; item < blend.size; ++item) {
            shares[item] = {blend.vertices[item].value, blend.weights[item]};
        }
    });
    for_each_index(
        blocks.size(), [&](std::size_t block) { renumber_corners(blocks[block], number_of); }, 1);
    return points;
}

} // namespace polyvem::conversion
