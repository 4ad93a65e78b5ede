#include "framework/report/power_law.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace polyvem::report {

double PowerLaw::operator()(double x) const {
    return through.y * std::pow(x / through.x, slope);
}

std::optional<PowerLaw> fit_power_law(std::span<const Sample> samples) {
    std::vector<Sample> logarithms;
    for (const auto [x, y] : samples) {
        if (x > 0 && y > 0) {
            logarithms.push_back({std::log(x), std::log(y)});
        }
    }
    const auto by_x = [](const Sample& a, const Sample& b) { return a.x < b.x; };
    const auto [least, greatest] = std::minmax_element(logarithms.begin(), logarithms.end(), by_x);
    if (logarithms.empty() || greatest->x - least->x < 0.01) {
        return std::nullopt;
    }
    Sample mean{0, 0};
    for (const auto [x, y] : logarithms) {
        mean = {mean.x + x / logarithms.size(), mean.y + y / logarithms.size()};
    }
    double covariance = 0;
    double variance = 0;
    for (const auto [x, y] : logarithms) {
        covariance += (x - mean.x) * (y - mean.y);
        variance += (x - mean.x) * (x - mean.x);
    }
    return PowerLaw{{std::exp(mean.x), std::exp(mean.y)}, covariance / variance};
}

} // namespace polyvem::report
