#include "stages/numerics/face_quadrature.hpp"

#include "stages/numerics/polygon.hpp"

namespace polyvem {

void FaceQuadrature::for_each_point(BoundaryFaceId face, FunctionRef<void(const Vec3&, double)> visit) {
    if (at_centroid_) {
        visit(boundary_.centroid[face], boundary_.area[face]);
        return;
    }
    polygon_.clear();
    for (const VertexId vertex : topology_.face_to_vertices[topology_.boundary_to_face[face]]) {
        polygon_.push_back(topology_.position[vertex]);
    }
    triangulate(polygon_, triangles_);
    for (const std::array<int, 3>& corners : triangles_) {
        const Vec3 apex = polygon_[corners[0]];
        const Vec3 a = polygon_[corners[1]] - apex;
        const Vec3 b = polygon_[corners[2]] - apex;
        const double area = dot(cross(a, b), boundary_.normal[face]) / 2;
        for (const auto& [share, weight] : rule_) {
            visit(apex + (share[1] * a + share[2] * b), weight * area);
        }
    }
}

} // namespace polyvem
