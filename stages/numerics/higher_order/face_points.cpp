#include "stages/numerics/higher_order/face_points.hpp"

#include "stages/numerics/polygon.hpp"

namespace polyvem {

void outline_in_frame(const Topology& topology, FaceId face, const Frame& frame, std::vector<Vec3>& outline) {
    outline.clear();
    for (const VertexId vertex : topology.face_to_vertices[face]) {
        outline.emplace_back(frame(topology.position[vertex])).z = 0;
    }
}

FacePoints::FacePoints(const Topology& topology, const FaceBases& bases, int quadrature_degree)
    : topology_(topology), bases_(bases), monomials_(2, bases.degree), rule_(triangle_rule(quadrature_degree)) {}

void FacePoints::for_each(FaceId face, std::size_t count,
                          FunctionRef<void(const Vec3&, double, std::span<const double>)> visit) {
    const LocalBasis basis(bases_, face);
    const Frame& frame = basis.frame();
    values_.resize(count);
    if (frame.is_degenerate()) {
        monomials_.evaluate({}, values_);
        visit(frame.origin, 1, values_);
        return;
    }
    outline_in_frame(topology_, face, frame, outline_);
    triangulate(outline_, triangles_);
    const double area = area_vector(outline_).z;
    const std::array<Vec3, 3> tangents = frame.tangents();
    for (const std::array<int, 3>& corners : triangles_) {
        const Vec3 apex = outline_[corners[0]];
        const Vec3 a = outline_[corners[1]] - apex;
        const Vec3 b = outline_[corners[2]] - apex;
        for (const auto& [share, weight] : rule_) {
            const Vec3 local = apex + share[1] * a + share[2] * b;
            monomials_.evaluate(local, values_);
            solve_lower(basis.factor(), values_);
            visit(frame.origin + (local.x * tangents[0] + local.y * tangents[1]), weight * cross(a, b).z / (2 * area),
                  values_);
        }
    }
}

} // namespace polyvem
