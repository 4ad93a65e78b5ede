#include "stages/domain/convert/coplanar.hpp"

#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace polyvem::conversion {

void CoplanarMerger::merge(const FaceList& faces, FunctionRef<Vec3(PointId)> position, FaceList& merged) {
    places_.clear();
    for (const PointId point : faces.corners) {
        places_.push_back(position(point));
    }
    list_edges(faces);
    link(faces);
    patch_of_face_.assign(faces.size(), none);
    patch_at_start_.assign(edges_.size(), none);
    for (std::uint32_t face = 0; face < faces.size(); ++face) {
        if (patch_of_face_[face] == none) {
            grow(faces, face);
            write_outline(faces, face, merged);
        }
    }
}

void CoplanarMerger::list_edges(const FaceList& faces) {
    edges_.resize(faces.corners.size());
    last_from_.assign(std::bit_ceil(2 * edges_.size()), none);
    const std::size_t mask = last_from_.size() - 1;
    for (std::uint32_t face = 0; face < faces.size(); ++face) {
        for (std::uint32_t edge = faces.starts[face]; edge < faces.starts[face + 1]; ++edge) {
            const auto starts_elsewhere = [&](std::uint32_t other) {
                return faces.corners[other] != faces.corners[edge] ||
                       faces.roles[edges_[other].face].owner != faces.roles[face].owner;
            };
            constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
            std::size_t entry = (golden_ratio * faces.corners[edge].value >> 32) & mask;
            while (last_from_[entry] != none && starts_elsewhere(last_from_[entry])) {
                entry = (entry + 1) & mask;
            }
            const std::uint32_t earlier = std::exchange(last_from_[entry], edge);
            const std::uint32_t next = edge + 1 < faces.starts[face + 1] ? edge + 1 : faces.starts[face];
            edges_[edge] = {face, next, none, earlier == none ? edge : edges_[earlier].start, earlier};
        }
    }
}

// The opposite of an edge starts where the edge ends. Of the two, the one in the later face finds the other.
void CoplanarMerger::link(const FaceList& faces) {
    for (std::uint32_t edge = 0; edge < edges_.size(); ++edge) {
        const HalfEdge here = edges_[edge];
        for (std::uint32_t other = edges_[here.next].earlier; other != none; other = edges_[other].earlier) {
            const HalfEdge& there = edges_[other];
            if (edges_[there.next].start == here.start && there.face != here.face &&
                faces.roles[there.face] == faces.roles[here.face]) {
                edges_[edge].opposite = other;
                edges_[other].opposite = edge;
                break;
            }
        }
    }
}

// A face that cannot join yet is tried again whenever another of its neighbours has joined.
void CoplanarMerger::grow(const FaceList& faces, std::uint32_t patch) {
    const auto polygon_of = [&](std::uint32_t face) {
        return std::span<const Vec3>(places_).subspan(faces.starts[face], faces.loop(face).size());
    };
    const Vec3 area = area_vector(polygon_of(patch));
    const Vec3 normal = area / norm(area);
    const auto can_join = [&](std::uint32_t face) {
        return patch_of_face_[face] == none && lie_in_plane(polygon_of(face), polygon_of(patch)[0], normal) &&
               dot(area_vector(polygon_of(face)), normal) > 0 && keeps_a_disc(faces, face, patch);
    };
    tried_.assign(1, patch);
    for (std::size_t turn = 0; turn < tried_.size(); ++turn) {
        const std::uint32_t face = tried_[turn];
        if (turn > 0 && !can_join(face)) {
            continue;
        }
        patch_of_face_[face] = patch;
        for (std::size_t edge = faces.starts[face]; edge < faces.starts[face + 1]; ++edge) {
            patch_at_start_[edges_[edge].start] = patch;
            if (edges_[edge].opposite != none) {
                tried_.push_back(edges_[edges_[edge].opposite].face);
            }
        }
    }
}

// The face must meet the patch along one path, which has one point more than it has edges.
bool CoplanarMerger::keeps_a_disc(const FaceList& faces, std::uint32_t face, std::uint32_t patch) const {
    int points_less_edges = 0;
    for (std::size_t edge = faces.starts[face]; edge < faces.starts[face + 1]; ++edge) {
        points_less_edges += (patch_at_start_[edges_[edge].start] == patch ? 1 : 0) - (is_inside(edge, patch) ? 1 : 0);
    }
    return points_less_edges == 1;
}

bool CoplanarMerger::is_inside(std::uint32_t edge, std::uint32_t patch) const {
    return edges_[edge].opposite != none && patch_of_face_[edges_[edges_[edge].opposite].face] == patch;
}

void CoplanarMerger::write_outline(const FaceList& faces, std::uint32_t patch, FaceList& merged) const {
    std::uint32_t first = faces.starts[patch];
    while (patch_of_face_[edges_[first].face] != patch || is_inside(first, patch)) {
        ++first;
    }
    std::uint32_t edge = first;
    do {
        merged.corners.push_back(faces.corners[edge]);
        edge = edges_[edge].next;
        while (is_inside(edge, patch)) {
            edge = edges_[edges_[edge].opposite].next;
        }
    } while (edge != first);
    merged.end_face(faces.roles[patch]);
}

} // namespace polyvem::conversion
