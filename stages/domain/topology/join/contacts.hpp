#pragma once

#include "stages/domain/topology/join/hull.hpp"

namespace polyvem::topology_stage {

/// Two patches that lie against each other wherever they overlap, which may be nowhere.
struct Contact {
    BoundaryFaceId first;
    BoundaryFaceId second;
    double gap; ///< The widest between them; 0 if it is their pillars that join them.
};

/// The unit vector against which both are seen as plane figures: about the normal of the first.
inline Vec3 common_normal(const Patch& first, const Patch& second) {
    const Vec3 sum = first.area * first.normal - second.area * second.normal;
    return sum / norm(sum);
}

/// Where two edges cross. Each goes from its smaller point to its larger, and the edges are in order too.
struct Crossing {
    std::array<std::pair<PointId, PointId>, 2> edges;
    std::array<double, 2> share; ///< Of the way along each.
};

struct Contacts {
    std::vector<Contact> pairs;
    std::vector<Crossing> crossings; ///< Each once.
};

/// Points that lie within edges must already be in them.
Contacts find_contacts(const Mesh& mesh, const Hull& hull);

} // namespace polyvem::topology_stage
