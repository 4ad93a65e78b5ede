#include "stages/numerics/cell_quadrature.hpp"

namespace polyvem {

void CellQuadrature::for_each_point(CellId cell, const CellRule& rule,
                                    FunctionRef<void(const Vec3&, double)> visit) const {
    if (rule.at_centroid) {
        visit(geometry.centroid[cell], geometry.volume[cell]);
        return;
    }
    for (const std::array<Slot, 4>& corners : tetrahedra.corners[cell]) {
        const Vec3 apex = corner(cell, corners[0]);
        const Vec3 a = corner(cell, corners[1]) - apex;
        const Vec3 b = corner(cell, corners[2]) - apex;
        const Vec3 c = corner(cell, corners[3]) - apex;
        const double volume = dot(a, cross(b, c)) / 6;
        for (const auto& [share, weight] : rule.points) {
            visit(apex + (share[1] * a + share[2] * b + share[3] * c), weight * volume);
        }
    }
}

} // namespace polyvem
