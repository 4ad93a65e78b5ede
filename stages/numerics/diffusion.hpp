#pragma once

#include "stages/components/problem.hpp"
#include "stages/numerics/symmetric_tensor.hpp"

#include <span>

namespace polyvem {

/// The tensor whose `Diffusion::entries` have these values at a point. An InputError that gives the point unless it is
/// symmetric and positive definite.
SymmetricTensor checked_tensor(const Diffusion& diffusion, std::span<const double> values, const Vec3& point);

/// The same, evaluating the formulas.
SymmetricTensor checked_tensor(const Diffusion& diffusion, const Vec3& point);

/// The checked tensor, if it is the same everywhere.
std::optional<SymmetricTensor> constant_tensor(const Diffusion& diffusion);

} // namespace polyvem
