#include "framework/trial/differences.hpp"

#include "framework/trial/conventions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace polyvem {
namespace {

constexpr double incomparable = std::numeric_limits<double>::infinity();

struct LargestGap {
    double gap = 0;
    std::size_t item = 0;
    std::size_t part = 0;
    double magnitude = 0; ///< Of the baseline, anywhere.
};

/// Of equal gaps the first is kept, so the place does not depend on the threads.
LargestGap wider_gap(LargestGap first, const LargestGap& second) {
    const double magnitude = std::max(first.magnitude, second.magnitude);
    first = second.gap > first.gap ? second : first;
    first.magnitude = magnitude;
    return first;
}

LargestGap largest_gap(const Field& baseline, const Field& other) {
    const auto of_block = [&](std::size_t first, std::size_t last) {
        LargestGap largest;
        for (std::size_t item = first; item < last; ++item) {
            for (std::size_t part = 0; part < baseline.width; ++part) {
                const double expected = baseline.number(item, part);
                const double gap = std::abs(other.number(item, part) - expected);
                largest = wider_gap(largest, std::isfinite(gap) ? LargestGap{gap, item, part, std::abs(expected)}
                                                                : LargestGap{incomparable, item, part, 0});
            }
        }
        return largest;
    };
    return reduce_blocks(baseline.items, 16 * default_block, LargestGap{}, of_block, wider_gap);
}

std::string entity_for_user(const World& world, std::string_view entity, std::size_t index) {
    const auto name = conventions().name_entity;
    const std::string named = name != nullptr ? name(world, entity, index) : "";
    return named.empty() ? fmt::format("{} {}", entity.empty() ? "entry" : entity, index) : named;
}

std::string place_of(const Field& field, const LargestGap& largest, const World& world) {
    std::vector<std::string> words;
    if (!field.offsets.empty()) {
        const auto row = std::upper_bound(field.offsets.begin(), field.offsets.end(), largest.item) - 1;
        words.push_back(entity_for_user(world, field.entity, row - field.offsets.begin()));
        words.push_back(fmt::format("entry {}", largest.item - *row));
    } else if (!field.entity.empty() || field.items > 1) {
        words.push_back(entity_for_user(world, field.entity, largest.item));
    }
    if (field.width > 1) {
        words.push_back(field.width == 3 ? std::string(1, "xyz"[largest.part]) : fmt::format("part {}", largest.part));
    }
    return join(words, ", ");
}

/// Empty if the fields have the same shape.
std::string shape_difference(const Field& baseline, const Field& other, const World& world) {
    if (baseline.offsets.size() != other.offsets.size()) {
        return fmt::format("{} rows against {}", other.offsets.size() - 1, baseline.offsets.size() - 1);
    }
    const auto differing = std::mismatch(baseline.offsets.begin(), baseline.offsets.end(), other.offsets.begin()).first;
    if (differing != baseline.offsets.end()) {
        const std::size_t row = differing - baseline.offsets.begin() - 1;
        return "another number of entries at " + entity_for_user(world, baseline.entity, row);
    }
    return baseline.items == other.items ? "" : fmt::format("{} entries against {}", other.items, baseline.items);
}

FieldDifference compare_fields(const std::string& component, const Field& baseline, const Field& other,
                               const World& world) {
    const std::string name = component + '.' + baseline.name;
    if (std::string shapes = shape_difference(baseline, other, world); !shapes.empty()) {
        return {name, incomparable, incomparable, std::move(shapes), baseline.integral};
    }
    const LargestGap largest = largest_gap(baseline, other);
    if (largest.gap == 0) {
        return {name, 0, 0, "", baseline.integral};
    }
    const auto scale_of = conventions().rounding_scale;
    const double scale =
        std::max(largest.magnitude, scale_of != nullptr ? scale_of(world, component, baseline.name) : 0);
    return {name, largest.gap, scale > 0 ? largest.gap / scale : incomparable, place_of(baseline, largest, world),
            baseline.integral};
}

} // namespace

std::vector<FieldDifference> compare_components(const World& baseline, const World& other, const World& upstream) {
    World all = upstream;
    for (const std::string& name : baseline.names()) {
        all.put(*baseline.find(name));
    }
    std::vector<FieldDifference> differences;
    for (const std::string& name : baseline.names()) {
        if (other.find(name) == nullptr) {
            differences.push_back({name, incomparable, incomparable, "not written"});
            continue;
        }
        const std::vector<Field> expected = baseline.find(name)->fields();
        const std::vector<Field> found = other.find(name)->fields();
        for (std::size_t field = 0; field < expected.size(); ++field) {
            differences.push_back(compare_fields(name, expected[field], found.at(field), all));
        }
    }
    return differences;
}

} // namespace polyvem
