#include "stages/mesh/formats/data_collector.hpp"

#include "framework/support/log.hpp"
#include "stages/mesh/formats/limits.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace polyvem::formats {

DataCollector::Entry& DataCollector::entry(const std::string& name) {
    const auto [position, is_new] = position_of_.try_emplace(name, entries_.size());
    return is_new ? entries_.emplace_back(Entry{name}) : entries_[position->second];
}

std::span<double> DataCollector::find(const std::string& name, std::size_t width, std::size_t count) {
    Entry& array = entry(name);
    if (!array.why_left_out.empty()) {
        return {};
    }
    if (width == 0) {
        leave_out(name, "no components");
    } else if (array.width == 0 && width > limits::data_of_entity - total_width_) {
        leave_out(name, fmt::format("the limit is {} numbers for each {}", limits::data_of_entity, thing_));
    } else if (array.width != 0 && array.width != width) {
        leave_out(name, "the parts differ in their number of components");
    } else {
        total_width_ += width - std::exchange(array.width, width);
        array.values.resize(std::max(array.values.size(), width * count), std::nan(""));
    }
    return array.values;
}

void DataCollector::set(const std::string& name, std::size_t width, std::span<const double> values) {
    if (position_of_.contains(name)) {
        leave_out(name, "the name is used twice");
    }
    const std::span<double> kept = find(name, width, values.size() / std::max<std::size_t>(width, 1));
    std::ranges::copy(values.first(kept.size()), kept.begin());
}

void DataCollector::set_numbered(const std::string& stem, std::size_t entity, std::size_t count,
                                 std::span<const double> values) {
    // One past the limit, so that it is reported.
    for (std::size_t i = 0; i < std::min(values.size(), limits::data_of_entity + 1); ++i) {
        if (const std::span<double> kept = find(stem + '_' + std::to_string(i + 1), 1, count); !kept.empty()) {
            kept[entity] = values[i];
        }
    }
}

void DataCollector::leave_out(const std::string& name, const std::string& cause) {
    Entry& array = entry(name);
    if (array.why_left_out.empty()) {
        array.why_left_out = cause;
        array.values = std::vector<double>();
    }
}

std::vector<Mesh::Data> DataCollector::finish(std::size_t count) {
    std::vector<Mesh::Data> arrays;
    std::map<std::string, std::vector<std::string>> left_out;
    for (Entry& array : entries_) {
        if (array.why_left_out.empty()) {
            array.values.resize(array.width * count, std::nan(""));
            arrays.push_back({array.name, array.width, Array<double>::copy_of(std::exchange(array.values, {}))});
        } else {
            left_out[array.why_left_out].push_back(array.name);
            with_values_elsewhere_.erase(array.name);
        }
    }
    for (const auto& [cause, names] : left_out) {
        note(fmt::format("{}: left out the {} array{} {}: {}", source_, thing_, names.size() > 1 ? "s" : "",
                         some_names(names), cause));
    }
    if (!with_values_elsewhere_.empty()) {
        note(fmt::format("{}: left out the values that the {} data {} have on 2D and 1D cells; only those on 3D "
                         "cells are read",
                         source_, thing_, some_names({with_values_elsewhere_.begin(), with_values_elsewhere_.end()})));
    }
    return arrays;
}

} // namespace polyvem::formats
