#include "stages/domain/topology/matching.hpp"

#include "framework/parallel/grouping.hpp"

#include <fmt/core.h>

#include <bit>

namespace polyvem::topology_stage {
namespace {

/// The same wherever the loop starts and whichever way it goes.
std::uint32_t hash_of_points(Loop loop) {
    std::uint64_t sum = 0;
    for (const PointId point : loop) {
        const std::uint64_t spread = (point.value + std::uint64_t{1}) * 0x9e3779b97f4a7c15U;
        sum += spread * (spread >> 29);
    }
    return static_cast<std::uint32_t>(sum >> 32);
}

/// Whether `b`, read backward, goes round the same points as `a`.
bool is_reverse(Loop a, Loop b) {
    std::size_t at = 0;
    for (std::size_t i = 0; i < b.size(); ++i) {
        at = b[i] == a[0] ? i : at;
    }
    bool same = a.size() == b.size();
    for (const PointId point : a) {
        same &= point == b[at];
        at = (at == 0 ? b.size() : at) - 1;
    }
    return same;
}

bool is_rotation(Loop a, Loop b) {
    const auto start = std::find(b.begin(), b.end(), a[0]);
    return a.size() == b.size() && std::equal(start, b.end(), a.begin()) &&
           std::equal(b.begin(), start, a.begin() + (b.end() - start));
}

std::vector<PointId> distinct_points(const Mesh& mesh, ElementId element) {
    const Loop corners = corners_of(mesh, element);
    std::vector<PointId> points(corners.begin(), corners.end());
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
    return points;
}

/// The likeliest cause of any clash between sides is a cell that is there twice.
[[noreturn]] void refuse_clash(const Mesh& mesh, const std::vector<SideId>& sides, const char* cause) {
    std::vector<ElementId> elements(sides.size());
    std::transform(sides.begin(), sides.end(), elements.begin(), [&](SideId side) { return element_of(mesh, side); });
    std::sort(elements.begin(), elements.end(),
              [&](ElementId a, ElementId b) { return user_number(mesh, a) < user_number(mesh, b); });
    const std::string points = list_points(mesh, mesh.side_to_points[sides[0]]);
    std::string cells;
    for (std::size_t i = 0; i < elements.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            if (elements[i] == elements[j]) {
                refuse(mesh, elements[i], fmt::format("has the face with points {} twice", points));
            }
            if (distinct_points(mesh, elements[i]) == distinct_points(mesh, elements[j])) {
                refuse(mesh, elements[j],
                       fmt::format("is there twice: cell {} repeats it", user_number(mesh, elements[i])));
            }
        }
        cells += i == 0 ? "" : (i + 1 == elements.size() ? " and " : ", ");
        cells += std::to_string(user_number(mesh, elements[i]));
    }
    refuse(mesh, fmt::format("cells {} {} the face with points {}", cells, cause, points));
}

/// Pairs sides through a hash table that is small enough for the cache.
class BucketMatcher {
public:
    BucketMatcher(const Mesh& mesh, const Column<SideId, std::uint32_t>& hashes, Twins& twins)
        : mesh_(mesh), hashes_(hashes), twins_(twins) {}

    void match(std::span<const std::uint32_t> sides) {
        table_.assign(std::bit_ceil(2 * sides.size()), Entry{0, SideId::none()});
        for (const std::uint32_t side : sides) {
            insert(SideId(side));
        }
    }

private:
    struct Entry {
        std::uint32_t hash;
        SideId side;
    };

    void insert(SideId side) {
        const std::uint32_t hash = hashes_[side];
        const std::size_t mask = table_.size() - 1;
        std::size_t at = hash & mask;
        for (; table_[at].side != SideId::none(); at = (at + 1) & mask) {
            if (table_[at].hash == hash && pair(table_[at].side, side)) {
                return;
            }
        }
        table_[at] = {hash, side};
        twins_[side] = SideId::none();
    }

    bool pair(SideId first, SideId second) {
        const Loop a = mesh_.side_to_points[first];
        const Loop b = mesh_.side_to_points[second];
        if (!is_reverse(a, b) && !is_rotation(a, b)) {
            return false;
        }
        if (twins_[first] != SideId::none()) {
            refuse_clash(mesh_, {first, twins_[first], second}, "overlap: all three have");
        }
        twins_[first] = second;
        twins_[second] = first;
        return true;
    }

    const Mesh& mesh_;
    const Column<SideId, std::uint32_t>& hashes_;
    Twins& twins_;
    std::vector<Entry> table_;
};

} // namespace

Twins match_sides(const Mesh& mesh) {
    constexpr std::uint32_t points_in_bucket = 64;
    constexpr std::size_t buckets_in_block = 32;
    const std::size_t side_count = mesh.side_to_points.size();
    const std::size_t bucket_count = block_count(mesh.points.size(), points_in_bucket);

    // The twins' memory holds the sides' buckets until these are sorted.
    Twins twins(side_count);
    Column<SideId, std::uint32_t> hashes(side_count);
    for_each(twins.ids(), [&](SideId side) {
        const Loop loop = mesh.side_to_points[side];
        twins[side].value = smallest_point(loop).value / points_in_bucket;
        hashes[side] = hash_of_points(loop);
    });
    const Groups buckets = group_by_key(twins, bucket_count);

    for_each_block(bucket_count, buckets_in_block, [&](std::size_t first, std::size_t last) {
        BucketMatcher matcher(mesh, hashes, twins);
        const std::uint32_t* sides = buckets.items.data();
        for (std::size_t bucket = first; bucket < last; ++bucket) {
            matcher.match({sides + buckets.offsets[bucket], sides + buckets.offsets[bucket + 1]});
        }
    });
    return twins;
}

Array<SideId> unmatched_sides(const Twins& twins) {
    return select(twins.ids(), [&](SideId side) { return twins[side] == SideId::none(); });
}

void check_twins_are_opposite(const Mesh& mesh, const Twins& twins) {
    for_each(twins.ids(), [&](SideId side) {
        const SideId twin = twins[side];
        if (twin < side && !is_reverse(mesh.side_to_points[side], mesh.side_to_points[twin])) {
            refuse_clash(mesh, {twin, side}, "overlap: both lie on the same side of");
        }
    });
}

} // namespace polyvem::topology_stage
