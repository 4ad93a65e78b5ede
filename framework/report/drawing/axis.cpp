#include "framework/report/drawing/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

/// 0.05 and 2000, but 2e−6.
std::string multiple_label(int multiple, int exponent) {
    if (exponent < -3 || exponent > 4) {
        return fmt::format("{}e{}{}", multiple, exponent < 0 ? "−" : "", std::abs(exponent));
    }
    return fmt::format("{:.{}f}", multiple * std::pow(10.0, exponent), std::max(0, -exponent));
}

} // namespace

Axis::Axis(Scale scale, double lowest, double highest) : scale_(scale), start_(lowest), end_(highest) {
    if (scale == Scale::linear) {
        end_ = std::max(highest + 0.03 * (highest - lowest), lowest + 1);
        return;
    }
    // At least a factor of 5, which holds two of 1, 2, 5, 10, ...
    constexpr double shortest = 0.7;
    const double decades = std::log10(highest) - std::log10(lowest);
    const double margin = std::max(0.07 * decades, (shortest - decades) / 2);
    start_ = std::log10(lowest) - margin;
    end_ = std::log10(highest) + margin;
}

double Axis::fraction(double value) const {
    return ((scale_ == Scale::linear ? value : std::log10(value)) - start_) / (end_ - start_);
}

std::vector<Tick> Axis::ticks() const {
    std::vector<Tick> all = scale_ == Scale::linear ? linear_ticks() : logarithmic_ticks();
    std::erase_if(all, [&](const Tick& tick) { return !(fraction(tick.value) >= 0 && fraction(tick.value) <= 1); });
    return all;
}

std::vector<Tick> Axis::linear_ticks() const {
    constexpr int most_steps = 8;
    const double least_step = std::max(1.0, (end_ - start_) / most_steps);
    const double decade = std::pow(10.0, std::floor(std::log10(least_step)));
    const double wanted = least_step / decade;
    const double step = decade * (wanted <= 1 ? 1 : (wanted <= 2 ? 2 : (wanted <= 5 ? 5 : 10)));
    std::vector<Tick> ticks;
    for (int index = 0; index <= most_steps; ++index) {
        const double value = step * (std::ceil(start_ / step) + index);
        ticks.push_back({value, fmt::format("{:g}", value)});
    }
    return ticks;
}

std::vector<Tick> Axis::logarithmic_ticks() const {
    const double decades = end_ - start_;
    const bool few_powers = std::floor(end_) - std::ceil(start_) < 1 || decades < 1.5;
    const int stride = static_cast<int>(std::ceil(decades / 7));
    std::vector<Tick> ticks;
    for (int exponent = static_cast<int>(std::floor(start_)); exponent <= end_; ++exponent) {
        for (int multiple = 1; multiple <= (stride == 1 ? 9 : 1); ++multiple) {
            Tick& tick = ticks.emplace_back(Tick{multiple * std::pow(10.0, exponent)});
            if (few_powers && (multiple == 1 || multiple == 2 || multiple == 5)) {
                tick.label = multiple_label(multiple, exponent);
            } else if (multiple == 1 && exponent % stride == 0) {
                tick.exponent = exponent;
            }
        }
    }
    return ticks;
}

} // namespace polyvem::report
