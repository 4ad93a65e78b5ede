#include "framework/pipeline/inspection.hpp"

#include "framework/trial/conventions.hpp"
#include "framework/world/unset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::contract {
namespace {

std::string entity_in_words(std::string_view entity) {
    std::string words(entity == "dof" ? "unknown" : entity);
    std::replace(words.begin(), words.end(), '_', ' ');
    return words;
}

std::string name_for_user(const World& world, std::string_view entity, std::size_t index) {
    const auto name = conventions().name_entity;
    const std::string named = name != nullptr ? name(world, entity, index) : "";
    return named.empty() ? fmt::format("{} index {}", entity.empty() ? "array" : entity_in_words(entity), index)
                         : named;
}

/// " at cell 17 (entry 3)"; empty for a single number.
std::string place_of_number(const Field& field, std::size_t item, std::size_t part, const World& world) {
    std::vector<std::string> within;
    std::size_t index = item;
    if (!field.offsets.empty()) {
        index = std::upper_bound(field.offsets.begin(), field.offsets.end(), item) - field.offsets.begin() - 1;
        within.push_back(fmt::format("entry {}", item - field.offsets[index]));
    }
    if (field.width > 1) {
        within.push_back(fmt::format("part {}", part));
    }
    const bool is_single = field.entity.empty() && field.items == 1;
    return (is_single ? "" : " at " + name_for_user(world, field.entity, index)) +
           (within.empty() ? "" : " (" + join(within, ", ") + ')');
}

std::size_t bytes_of_number(const Field& field) {
    return field.bytes / (field.items * field.width);
}

std::string count_of_entries(std::size_t count) {
    return counted(static_cast<std::int64_t>(count), "entry", "entries");
}

} // namespace

FieldRules::FieldRules(Field field, const Inspection& inspection) : field_(std::move(field)), inspection_(inspection) {}

FieldRules& FieldRules::or_empty(bool allowed) {
    exempt_ = allowed && field_.items == 0;
    return *this;
}

FieldRules& FieldRules::or_empty_rows() {
    rows_may_be_empty_ = true;
    return *this;
}

FieldRules& FieldRules::or_non_finite() {
    may_be_non_finite_ = true;
    return *this;
}

FieldRules& FieldRules::count(std::size_t wanted) {
    counted_ = true;
    if (exempt_) {
        return *this;
    }
    const bool ragged = !field_.offsets.empty();
    const std::size_t found = ragged ? field_.offsets.size() - 1 : field_.items;
    if (found != wanted) {
        const std::string_view unit = ragged ? "row" : "value";
        inspection_.fail(
            fmt::format("{} {}; it needs {}{}", field_.name,
                        found == 0 ? "was never sized" : "has " + counted(static_cast<std::int64_t>(found), unit),
                        counted(static_cast<std::int64_t>(wanted), unit),
                        field_.entity.empty() ? "" : ", one for each " + entity_in_words(field_.entity)));
    }
    check_rows_fit_values();
    return *this;
}

void FieldRules::check_rows_fit_values() const {
    const std::span<const Offset> offsets = field_.offsets;
    if (offsets.empty()) {
        return;
    }
    if (offsets.front() != 0 || !std::is_sorted(offsets.begin(), offsets.end())) {
        inspection_.fail(fmt::format("the offsets of the rows of {} do not rise from 0", field_.name));
    }
    if (offsets.back() != field_.items) {
        inspection_.fail(fmt::format("{} holds {}, but its rows add up to {}", field_.name,
                                     count_of_entries(field_.items), offsets.back()));
    }
}

FieldRules& FieldRules::row_sizes(std::size_t rows, FunctionRef<std::size_t(std::size_t)> size_of,
                                  std::string_view what) {
    inspection_.require(!field_.offsets.empty(), field_.name + " is not ragged, so no rule can be about its rows");
    count(rows);
    for_each_index(exempt_ ? 0 : rows, [&](std::size_t row) {
        const std::size_t found = field_.offsets[row + 1] - field_.offsets[row];
        if (found != size_of(row) && !(found == 0 && rows_may_be_empty_)) {
            inspection_.fail(fmt::format("{} has {} at {}; it needs {}, {}{}", field_.name, count_of_entries(found),
                                         name_for_user(inspection_.surroundings_, field_.entity, row), size_of(row),
                                         what, rows_may_be_empty_ ? ", or none" : ""));
        }
    });
    return *this;
}

void FieldRules::refuse_number(std::size_t item, std::size_t part, const std::string& rule) const {
    const double number = field_.number(item, part);
    const std::string place = place_of_number(field_, item, part, inspection_.surroundings_);
    if (field_.integral ? detail::is_unset(number, bytes_of_number(field_)) : detail::is_unset(number)) {
        inspection_.fail(fmt::format("{} was never set{}; a new array is not zeroed", field_.name, place));
    }
    inspection_.fail(fmt::format("{} is {}{}; it must {}", field_.name,
                                 std::isnan(number) ? "not a number" : fmt::format("{:.12g}", number), place, rule));
}

void FieldRules::check_set() {
    if (std::exchange(known_to_be_set_, true) || field_.items == 0) {
        return;
    }
    check_rows_fit_values();
    const std::size_t bytes = bytes_of_number(field_);
    if (field_.integral && bytes < sizeof detail::unset_word) {
        return;
    }
    const auto holds = [&](double number) {
        return field_.integral ? !detail::is_unset(number, bytes)
                               : std::isfinite(number) || (may_be_non_finite_ && !detail::is_unset(number));
    };
    each_number(holds, "be finite");
}

FieldRules& FieldRules::each_number(FunctionRef<bool(double)> holds, const std::string& rule) {
    check_set();
    for_each_index(field_.items, [&](std::size_t item) {
        for (std::size_t part = 0; part < field_.width; ++part) {
            if (!holds(field_.number(item, part))) {
                refuse_number(item, part, rule);
            }
        }
    });
    return *this;
}

FieldRules& FieldRules::positive() {
    return each_number([](double number) { return number > 0; }, "be positive");
}

FieldRules& FieldRules::not_negative() {
    return each_number([](double number) { return number >= 0; }, "not be negative");
}

FieldRules& FieldRules::between(double lowest, double highest) {
    return each_number([&](double number) { return lowest <= number && number <= highest; },
                       fmt::format("be from {:.12g} to {:.12g}", lowest, highest));
}

FieldRules& FieldRules::each_index(std::size_t size, FunctionRef<std::string(std::size_t)> fault_at) {
    count(size);
    check_set();
    const auto check_one = [&](std::size_t index) {
        if (const std::string fault = fault_at(index); !fault.empty()) {
            inspection_.fail(fmt::format("{} at {} {}", field_.name,
                                         name_for_user(inspection_.surroundings_, field_.entity, index), fault));
        }
    };
    for_each_index(exempt_ ? 0 : size, check_one, default_block / 8);
    return *this;
}

Inspection::Inspection(const AnyComponent& component, std::string lead, const World& surroundings)
    : lead_(std::move(lead)), surroundings_(surroundings) {
    for (Field& field : component.fields()) {
        fields_.emplace_back(std::move(field), *this);
    }
}

FieldRules& Inspection::field(std::string_view name) {
    for (FieldRules& rules : fields_) {
        if (rules.field_.name == name) {
            return rules;
        }
    }
    fail(fmt::format("its rules name the field '{}', which POLYVEM_COMPONENT does not list", name));
}

void Inspection::require(bool holds, const std::string& fault) const {
    if (!holds) {
        fail(fault);
    }
}

void Inspection::fail(const std::string& fault) const {
    throw RunError(lead_ + fault);
}

void Inspection::finish() {
    const auto count_entities = conventions().count_entities;
    for (FieldRules& rules : fields_) {
        if (!rules.counted_ && rules.field_.items > 0 && count_entities != nullptr) {
            if (const std::optional<std::size_t> count = count_entities(surroundings_, rules.field_.entity)) {
                rules.count(*count);
            }
        }
        rules.check_set();
    }
}

} // namespace polyvem::contract
