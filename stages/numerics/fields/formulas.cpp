#include "stages/numerics/fields/formulas.hpp"

#include "framework/support/text.hpp"
#include "stages/numerics/fields/component_name.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace polyvem::fields {
namespace {

const OnMesh* field_called(std::string_view name, const Values* values) {
    if (values == nullptr) {
        return nullptr;
    }
    const auto found = std::ranges::find(values->list, name, &OnMesh::name);
    return found != values->list.end() ? &*found : nullptr;
}

Vec3 place_among(std::span<const double> variables) {
    return {variables[0], variables[1], variables[2]};
}

} // namespace

Local::Local(const Formulas& owner, CellId cell) : formulas_(owner.formulas()), owner_(&owner), cell_(cell) {}

std::span<const double> Local::extended(const Vec3& point, std::span<const double> variables,
                                        std::vector<double>& room) const {
    if (inputs_.empty()) {
        return variables;
    }
    room.assign(variables.begin(), variables.end());
    room.resize(owner_->variable_count_);
    for (const LinearFit& input : inputs_) {
        room.push_back(input(point));
    }
    return room;
}

double Local::at(const Vec3& point, std::span<const double> variables, std::size_t formula) const {
    if (inputs_.empty()) {
        return formulas_[formula](variables);
    }
    thread_local std::vector<double> room;
    try {
        return formulas_[formula](extended(point, variables, room));
    } catch (const InputError& error) {
        owner_->blame(error, cell_);
    }
}

double Local::operator()(std::span<const double> variables, std::size_t formula) const {
    return at(place_among(variables), variables, formula);
}

double Local::operator()(const Vec3& point, std::size_t formula) const {
    return at(point, std::array{point.x, point.y, point.z}, formula);
}

double Local::limit(std::span<const double> variables, std::span<const double> beside) const {
    thread_local std::array<std::vector<double>, 2> rooms;
    return formulas_.front().limit(extended(place_among(variables), variables, rooms[0]),
                                   extended(place_among(beside), beside, rooms[1]));
}

Formulas::Formulas(std::vector<Formula> formulas, const Values* values, const Topology& topology,
                   std::size_t variable_count)
    : topology_(topology), variable_count_(variable_count), formulas_(std::move(formulas)) {
    for (Formula& formula : formulas_) {
        formula = formula.with_fields(
            [&](const Formula::FieldUse& use) { return variable_for(use, values, formula.origin()); });
        constants_.push_back(formula.constant_value());
        for (int index = 0; index < static_cast<int>(variable_count); ++index) {
            are_constant_in_cells_ = are_constant_in_cells_ && !formula.uses_variable(index);
        }
    }
    for (const Input& input : inputs_) {
        are_constant_in_cells_ = are_constant_in_cells_ && !input.field->on_vertices;
    }
}

Formula Formulas::variable_for(const Formula::FieldUse& use, const Values* values, const FormulaOrigin& origin) {
    const auto refuse = [&](const std::string& cause) {
        return InputError(origin.where, fmt::format("{}: {}", origin.key, cause));
    };
    Input input{field_called(use.name, values), 0, use.axis};
    const bool is_whole = input.field != nullptr;
    if (const std::optional<ComponentName> parts = ComponentName::read(use.name); parts && !is_whole) {
        input = {field_called(parts->field, values), parts->component, use.axis};
    }
    if (input.field == nullptr) {
        throw refuse(fmt::format("'{}' has no values, since no stage has loaded it as a field", use.name));
    }
    if (const OnMesh& field = *input.field; is_whole ? field.width > 1 : input.component >= field.width) {
        throw refuse(fmt::format("{0} has {1} components; write one of {2}_0 to {2}_{3} in place of '{4}'",
                                 field.source, field.width, field.name, field.width - 1, use.name));
    }
    if (input.axis && !input.field->on_vertices) {
        return 0.0;
    }
    const std::ptrdiff_t position = std::ranges::find(inputs_, input) - inputs_.begin();
    if (position == std::ssize(inputs_)) {
        inputs_.push_back(input);
    }
    return Formula::variable(static_cast<int>(variable_count_ + position));
}

bool Formulas::has_field_on_cells() const {
    return std::ranges::any_of(inputs_, [](const Input& input) { return !input.field->on_vertices; });
}

double Formulas::value_of(const Input& input, std::size_t entity) const {
    const OnMesh& field = *input.field;
    const double value = field.values[entity * field.width + input.component];
    if (!std::isfinite(value)) {
        throw InputError(fmt::format(
            "{} has {} for {} {}, where a formula needs '{}'", field.source,
            std::isnan(value) ? "no number (NaN)" : "an infinite value", field.on_vertices ? "point" : "cell",
            field.on_vertices ? topology_.vertex_number[VertexId(entity)] : topology_.cell_number[CellId(entity)],
            field.name));
    }
    return value;
}

LinearFit Formulas::fit(const Input& input, std::span<const VertexId> vertices, int dimension) const {
    thread_local std::vector<Vec3> points;
    thread_local std::vector<double> values;
    points.clear();
    values.clear();
    for (const VertexId vertex : vertices) {
        points.push_back(topology_.position[vertex]);
        values.push_back(value_of(input, vertex.index()));
    }
    return fit_linear(points, values, dimension);
}

double Formulas::evaluate_constant(CellId cell, std::size_t formula) const {
    thread_local std::vector<double> variables;
    variables.assign(variable_count_, 0.0);
    for (const Input& input : inputs_) {
        variables.push_back(value_of(input, cell.index()));
    }
    try {
        return formulas_[formula](variables);
    } catch (const InputError&) { // Once more, for a message with a point of the cell.
        return on(cell)(topology_.position[topology_.cell_to_vertices[cell].front()], formula);
    }
}

Local Formulas::on(CellId cell) const {
    return on(cell, topology_.cell_to_vertices[cell], 3);
}

Local Formulas::on(BoundaryFaceId face) const {
    const FaceId whole = topology_.boundary_to_face[face];
    return on(spaces::FaceSide{whole, topology_.owner[whole]});
}

Local Formulas::on(CellId cell, std::span<const VertexId> vertices, int dimension) const {
    Local local(*this, cell);
    local.inputs_.reserve(inputs_.size());
    for (const Input& input : inputs_) {
        if (!input.field->on_vertices) {
            local.inputs_.push_back({value_of(input, cell.index())});
        } else if (input.axis) {
            local.inputs_.push_back({fit(input, topology_.cell_to_vertices[cell], 3).gradient[*input.axis]});
        } else {
            local.inputs_.push_back(fit(input, vertices, dimension));
        }
    }
    return local;
}

void Formulas::blame(const InputError& error, CellId cell) const {
    std::vector<std::string> sources;
    for (const Input& input : inputs_) {
        const std::string source = fmt::format("'{}' from {}", input.field->name, input.field->source);
        if (std::ranges::count(sources, source) == 0) {
            sources.push_back(source);
        }
    }
    if (sources.empty()) {
        throw error;
    }
    throw InputError(
        fmt::format("{}; that is in cell {}, with {}", error.what(), topology_.cell_number[cell], join(sources, ", ")));
}

std::vector<Formula> by_component(const Formula& formula, const Values* values) {
    const auto width_of = [&](const Formula::FieldUse& use) {
        const OnMesh* field = field_called(use.name, values);
        return field != nullptr ? field->width : 1;
    };
    std::size_t width = 1;
    for (const Formula::FieldUse& use : formula.fields()) {
        width = std::max(width, width_of(use));
    }
    std::vector<Formula> components;
    for (std::size_t component = 0; component < width; ++component) {
        components.push_back(formula.with_fields([&](const Formula::FieldUse& use) {
            const std::string name = fmt::format("{}_{}", use.name, component);
            return Formula::field(width > 1 && width_of(use) == width ? Formula::FieldUse{name, use.axis} : use);
        }));
    }
    return components;
}

} // namespace polyvem::fields
