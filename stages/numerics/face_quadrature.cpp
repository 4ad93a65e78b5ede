#include "stages/numerics/face_quadrature.hpp"

#include "stages/components/surfaces.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem {

void FaceQuadrature::for_each_point(BoundaryFaceId face, FunctionRef<void(const Vec3&, double)> visit) {
    if (at_centroid_) {
        visit(boundary_.centroid[face], boundary_.area[face]);
        return;
    }
    polygon_.clear();
    const spaces::FaceSide side = spaces::side_at(topology_, boundary_.inner_sides, face);
    const Vec3 normal = side.cell == topology_.owner[side.face] ? boundary_.normal[face] : -boundary_.normal[face];
    for (const VertexId vertex : topology_.face_to_vertices[side.face]) {
        polygon_.push_back(topology_.position[vertex]);
    }
    triangulate(polygon_, triangles_);
    for (const std::array<int, 3>& corners : triangles_) {
        const Vec3 apex = polygon_[corners[0]];
        const Vec3 a = polygon_[corners[1]] - apex;
        const Vec3 b = polygon_[corners[2]] - apex;
        const double area = dot(cross(a, b), normal) / 2;
        for (const auto& [share, weight] : rule_) {
            visit(apex + (share[1] * a + share[2] * b), weight * area);
        }
    }
}

} // namespace polyvem
