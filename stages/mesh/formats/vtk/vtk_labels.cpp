#include "stages/mesh/formats/vtk/vtk_labels.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/label_names.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace polyvem::formats {
namespace {

bool is_label_value(double value) {
    return std::fabs(value) < 1e18 && value == std::trunc(value);
}

bool has_label_table(const VtkPiece& piece) {
    return !piece.label_table.names.empty() &&
           std::any_of(piece.cell_data.begin(), piece.cell_data.end(),
                       [](const VtkArray& array) { return array.name == vtu_names::label_set; });
}

/// VTK's own bookkeeping, numbers of cells, and ranks.
bool names_an_index(const std::string& name) {
    const std::string lower = to_lower(name);
    const auto mentions = [&](std::string_view part) { return lower.find(part) != std::string::npos; };
    return lower.starts_with("vtk") || name == vtu_names::cell_number || lower == "id" || lower == "ids" ||
           mentions("global") || mentions("cellid") || mentions("proc") || mentions("rank") || mentions("partition");
}

bool has_few_values(const std::vector<double>& values) {
    constexpr std::size_t few = 1000;
    std::set<double> distinct;
    return std::all_of(values.begin(), values.end(), [&](double value) {
        return is_label_value(value) && (!distinct.insert(value).second || distinct.size() <= few);
    });
}

/// Nothing for a broken array, which is reported as data.
std::vector<double> candidate_labels(const VtkPiece& piece, const VtkArray& array) {
    try {
        return array.is_scalar() ? piece.cell_values(array.name) : std::vector<double>();
    } catch (const InputError&) {
        return {};
    }
}

const VtkArray* likely_label_array(const VtkPiece& piece) {
    for (const std::string_view usual : usual_label_names) {
        for (const VtkArray& array : piece.cell_data) {
            if (equal_ignoring_case(array.name, usual)) {
                const std::vector<double> values = candidate_labels(piece, array);
                if (!values.empty() && std::all_of(values.begin(), values.end(), is_label_value)) {
                    return &array;
                }
            }
        }
    }
    for (const VtkArray& array : piece.cell_data) {
        if (array.integral && !names_an_index(array.name)) {
            if (const std::vector<double> values = candidate_labels(piece, array);
                !values.empty() && has_few_values(values)) {
                return &array;
            }
        }
    }
    return nullptr;
}

} // namespace

std::string choose_label_array(const VtkPiece& piece) {
    if (has_label_table(piece)) {
        return std::string(vtu_names::label_set);
    }
    const VtkArray* array = likely_label_array(piece);
    if (array == nullptr) {
        return {};
    }
    if (std::ranges::count_if(piece.cell_data, &VtkArray::is_scalar) > 1) {
        note(fmt::format("{}: took the labels from the cell array '{}'; mesh.labels names another", piece.place,
                         array->name));
    }
    return array->name;
}

VtkLabels::VtkLabels(const VtkPiece& piece, const std::string& array, MeshBuilder& builder) : builder_(builder) {
    if (array.empty()) {
        return;
    }
    values_ = piece.cell_values(array);
    if (values_.empty()) {
        std::vector<std::string> names;
        names.reserve(piece.cell_data.size());
        for (const VtkArray& each : piece.cell_data) {
            if (each.is_scalar()) {
                names.push_back(each.name);
            }
        }
        piece.fail(fmt::format("there is no cell array '{}' to take labels from; {}", array, suggest(array, names)));
    }
    if (const auto odd = std::find_if_not(values_.begin(), values_.end(), is_label_value); odd != values_.end()) {
        piece.fail(fmt::format("cell {} has the value {} in the array '{}'; labels are whole numbers",
                               odd - values_.begin(), *odd, array));
    }
    values_are_sets_ = array == vtu_names::label_set && has_label_table(piece);
    if (values_are_sets_) {
        read_table(piece);
    }
}

void VtkLabels::read_table(const VtkPiece& piece) {
    const VtkLabelTable& table = piece.label_table;
    if (table.numbers.size() != 3 * table.names.size() || table.sets.size() % 2 != 0) {
        piece.fail("the field arrays that describe the labels do not fit together");
    }
    std::vector<Label<ElementId>*> regions(table.names.size());
    std::vector<Label<FacetId>*> boundaries(table.names.size());
    for (std::size_t label = 0; label < table.names.size(); ++label) {
        const std::int64_t* row = &table.numbers[3 * label];
        const auto number = row[1] != 0 ? std::optional(row[2]) : std::nullopt;
        if (row[0] == 3) {
            regions[label] = &builder_.regions.find(number, table.names[label]);
        } else {
            boundaries[label] = &builder_.boundaries.find(number, table.names[label]);
        }
    }
    const auto add_to = [&](auto& set, auto* label) {
        set.push_back(label);
        if (set.size() > limits::labels_of_cell) {
            piece.fail(fmt::format("a cell has more than {} labels, which is the limit", limits::labels_of_cell));
        }
    };
    for (std::size_t pair = 0; pair < table.sets.size(); pair += 2) {
        const auto label = static_cast<std::size_t>(table.sets[pair + 1]);
        if (label >= table.names.size()) {
            piece.fail(fmt::format("'{}' names label {}, which does not exist", vtu_names::label_sets, label));
        }
        if (regions[label] != nullptr) {
            add_to(region_sets_[table.sets[pair]], regions[label]);
        } else {
            add_to(boundary_sets_[table.sets[pair]], boundaries[label]);
        }
    }
}

} // namespace polyvem::formats
