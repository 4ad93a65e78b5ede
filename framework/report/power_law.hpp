#pragma once

#include <optional>
#include <span>

namespace polyvem::report {

struct Sample {
    double x;
    double y;
};

/// y = through.y * (x / through.x)^slope
struct PowerLaw {
    Sample through;
    double slope;

    double operator()(double x) const;
};

/// The least-squares line through the logarithms of the positive samples; of two samples, the rate between them. None
/// if x changes by less than 1%, where a slope would be noise.
std::optional<PowerLaw> fit_power_law(std::span<const Sample> samples);

} // namespace polyvem::report
