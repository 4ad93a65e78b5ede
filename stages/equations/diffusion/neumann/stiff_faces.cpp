#include "stages/equations/diffusion/neumann/stiff_faces.hpp"

#include "framework/support/error.hpp"
#include "stages/numerics/equations/conductance.hpp"

namespace polyvem {

double StiffFaces::pin_points(BoundaryFaceId face, traces::ConditionFormulas& formulas, std::size_t points,
                              FunctionRef<Vec3(std::size_t)> point_of, std::span<double> block,
                              std::span<double> terms) const {
    constexpr double stiff_ratio = 1e6;
    constexpr double share = 0.1;
    const double stiff = stiff_ratio * equations::conductance_behind(topology, boundary, geometry, coefficients, face);
    const double weight = share * boundary.area[face] / static_cast<double>(points);
    double largest = 0;
    for (std::size_t i = 0; i < terms.size(); ++i) {
        largest = std::max(largest, block[i * terms.size() + i]);
    }
    if (largest < stiff * weight / static_cast<double>(points)) {
        return 0;
    }

    double added = 0;
    for (std::size_t i = 0; i < points; ++i) {
        try {
            const double alpha = formulas.alpha(face)(point_of(i));
            if (alpha > stiff) {
                const double term = weight * formulas.value(face)(point_of(i));
                block[i * terms.size() + i] += weight * alpha;
                terms[i] += term;
                added += term;
            }
        } catch (const InputError&) { // A formula may be singular on the rim of its face.
            continue;
        }
    }
    return added;
}

} // namespace polyvem
