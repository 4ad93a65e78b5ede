#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/domain/convert/face_list.hpp"

#include <cstdint>
#include <vector>

namespace polyvem::conversion {

/// Merges neighbouring faces that lie in one plane and have the same role. A merged face need not be convex, but its
/// outline is one loop that does not touch itself. One object serves many calls, on one thread.
class CoplanarMerger {
public:
    /// Appends `faces`, merged, to `merged`.
    void merge(const FaceList& faces, FunctionRef<Vec3(PointId)> position, FaceList& merged);

private:
    static constexpr std::uint32_t none = 0xFFFFFFFF;

    /// The edge of a face that starts at one of its corners.
    struct HalfEdge {
        std::uint32_t face;
        std::uint32_t next;
        std::uint32_t opposite; ///< In a face of the same role, or none.
        std::uint32_t start;    ///< The same number for all that start at one point of one owner.
        std::uint32_t earlier;  ///< The one before with the same start, or none.
    };

    void list_edges(const FaceList& faces);
    void link(const FaceList& faces);
    void grow(const FaceList& faces, std::uint32_t patch);
    bool keeps_a_disc(const FaceList& faces, std::uint32_t face, std::uint32_t patch) const;
    bool is_inside(std::uint32_t edge, std::uint32_t patch) const;
    void write_outline(const FaceList& faces, std::uint32_t patch, FaceList& merged) const;

    std::vector<HalfEdge> edges_; ///< Beside the corners, as `places_` is.
    std::vector<Vec3> places_;
    std::vector<std::uint32_t> last_from_; ///< A hash table of the last edge that starts at each point of each owner.
    std::vector<std::uint32_t> patch_of_face_; ///< A patch has the number of its first face.
    std::vector<std::uint32_t> patch_at_start_;
    std::vector<std::uint32_t> tried_;
};

} // namespace polyvem::conversion
