#include "stages/numerics/diffusion.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem {
namespace {

/// By the pivots of its Cholesky factorisation, which unlike its determinant do not underflow.
bool is_positive_definite(const SymmetricTensor& a) {
    if (a.xx <= 0) {
        return false;
    }
    const double yy = a.yy - a.xy / a.xx * a.xy;
    const double yz = a.yz - a.xy / a.xx * a.xz;
    return yy > 0 && a.zz - a.xz / a.xx * a.xz - yz / yy * yz > 0;
}

[[noreturn]] void refuse_diffusion(const Diffusion& diffusion, std::span<const double> values, const Vec3& point,
                                   std::string_view lacking) {
    std::vector<std::string> numbers;
    for (const double value : values) {
        numbers.push_back(fmt::format("{:.9g}", value));
    }
    throw InputError(diffusion.origin.where,
                     fmt::format("{}: the diffusion is not {} at {}, where it is [{}]", diffusion.origin.key, lacking,
                                 to_string(point), join(numbers, ", ")));
}

} // namespace

SymmetricTensor checked_tensor(const Diffusion& diffusion, std::span<const double> values, const Vec3& point) {
    SymmetricTensor tensor = SymmetricTensor::isotropic(values[0]);
    if (values.size() == 3) {
        tensor = {values[0], values[1], values[2], 0, 0, 0};
    } else if (values.size() == 9) {
        tensor = {values[0], values[4], values[8], values[1], values[2], values[5]};
        const double asymmetry =
            std::abs(values[1] - values[3]) + std::abs(values[2] - values[6]) + std::abs(values[5] - values[7]);
        if (asymmetry > 1e-12 * std::abs(tensor.trace())) {
            refuse_diffusion(diffusion, values, point, "symmetric");
        }
    }
    if (values.size() == 1 ? values[0] <= 0 : !is_positive_definite(tensor)) {
        refuse_diffusion(diffusion, values, point, "positive definite");
    }
    return tensor;
}

SymmetricTensor checked_tensor(const Diffusion& diffusion, const Vec3& point) {
    std::array<double, 9> values{};
    std::transform(diffusion.entries.begin(), diffusion.entries.end(), values.begin(),
                   [&](const Formula& entry) { return entry(point); });
    return checked_tensor(diffusion, std::span(values).first(diffusion.entries.size()), point);
}

std::optional<SymmetricTensor> constant_tensor(const Diffusion& diffusion) {
    const bool is_constant = std::all_of(diffusion.entries.begin(), diffusion.entries.end(),
                                         [](const Formula& entry) { return entry.constant_value().has_value(); });
    return is_constant ? std::optional(checked_tensor(diffusion, Vec3{})) : std::nullopt;
}

} // namespace polyvem
