#include "stages/components/problem.hpp"

#include "framework/pipeline/stage.hpp"
#include "stages/equations/diffusion/problem/keys.hpp"
#include "stages/numerics/fields/formula_owners.hpp"
#include "stages/numerics/reading/formula_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem {
namespace {

using equations::entries_of;

/// Not an error, so that `time` can be taken out of a config.
void note_unused_keys(const Node& entry) {
    for (const char* key : {"capacity", "initial"}) {
        if (const Node* unused = entry.find(key); unused != nullptr && !unused->is_null()) {
            note(fmt::format("{}: {} is not used: the problem is linear and has no time", unused->where.to_string(),
                             unused->path));
        }
    }
    if (const Node* velocity = entry.find("velocity"); velocity != nullptr && !velocity->is_null()) {
        velocity->fail("a Problem holds no velocity; it is part of an equations::Statement");
    }
}

/// Turns the `problem` section into a Problem, deriving from `exact` what is not given.
class ProblemReader {
public:
    explicit ProblemReader(const Node& section) : section_(section), formulas_(section) {
        if (const Node* exact = section.find("exact"); exact != nullptr && !exact->is_null()) {
            problem_.exact = formulas_.exact(*exact);
            for (int axis = 0; axis < 3; ++axis) {
                problem_.exact_gradient[axis] = derived(problem_.exact->derivative(axis), "the gradient");
            }
        }
    }

    Problem read() {
        for (const Node& entry : entries_of(section_, "regions")) {
            check_keys(entry, equations::with_diffusion_keys({"label", "where"}));
            note_unused_keys(entry);
            problem_.materials.push_back(material(entry));
        }
        problem_.materials.push_back(material(Node()));
        for (const Node& entry : entries_of(section_, "boundary")) {
            check_keys(entry, {"label", "where", "type", "value", "alpha"});
            problem_.conditions.push_back(condition(entry));
        }
        problem_.conditions.push_back(remaining_condition());
        for (const Node& entry : entries_of(section_, "point_sources")) {
            const Vec3 place = formulas_.place_of_source(entry);
            problem_.point_sources.push_back({place, formulas_.number(*entry.find("strength")), *entry.find("at")});
        }
        problem_.wanted_fields = formulas_.scope().wanted();
        return std::move(problem_);
    }

    Node resolved_fields() const { return fields::resolved_declarations(formulas_.scope().wanted()); }

private:
    Formula derived(const Formula& formula, std::string_view what) const {
        const FormulaOrigin& exact = problem_.exact->origin();
        return formula.named({fmt::format("{} ({} derived from it)", exact.key, what), exact.where});
    }

    /// One component of diffusion grad u.
    Formula exact_flux(const Diffusion& diffusion, int axis) const {
        Formula flux;
        for (int other = 0; other < 3; ++other) {
            flux = flux + diffusion.at(axis, other) * problem_.exact_gradient[other];
        }
        return flux;
    }

    Material material(const Node& entry) {
        const auto inherited = [&](std::string_view key) {
            return entry.find(key) != nullptr ? entry.find(key) : section_.find(key);
        };
        Material result{formulas_.selector(entry), {{1.0}, {"problem.diffusion"}}};
        if (const Node* diffusion = inherited("diffusion")) {
            result.diffusion = formulas_.diffusion(*diffusion);
        }
        if (const Node* reaction = inherited("reaction")) {
            result.reaction = formulas_.formula(*reaction);
        }
        if (const Node* source = inherited("source")) {
            result.source = formulas_.formula(*source);
        } else if (problem_.exact) {
            Formula image = result.reaction * *problem_.exact;
            for (int axis = 0; axis < 3; ++axis) {
                image = image - exact_flux(result.diffusion, axis).derivative(axis);
            }
            result.source = derived(image, "the source");
            if (std::ranges::any_of(result.diffusion.entries, [](const Formula& k) { return !k.fields().empty(); })) {
                note("problem.exact: the source is derived within each cell; where the diffusion jumps between cells, "
                     "the flux of the exact solution has to be continuous");
            }
        }
        return result;
    }

    std::vector<Formula> derived_values(BoundaryType type, const Formula& alpha) const {
        std::vector<Formula> values;
        for (const Material& behind : problem_.materials) {
            if (type == BoundaryType::dirichlet) {
                values.push_back(*problem_.exact);
                continue;
            }
            Formula value = alpha * *problem_.exact;
            for (int axis = 0; axis < 3; ++axis) {
                value = value + exact_flux(behind.diffusion, axis) * Formula::variable(3 + axis);
            }
            values.push_back(derived(value, "the boundary flux"));
        }
        return values;
    }

    /// Each side of a face takes half of what was typed, and its own flux of the exact solution.
    void share_between_sides(BoundaryCondition& condition, bool is_typed) const {
        const auto half = [](const Formula& whole) { return (0.5 * whole).named(whole.origin()); };
        condition.side_alpha = half(condition.alpha);
        condition.side_values = is_typed ? condition.values : derived_values(condition.type, condition.side_alpha);
        if (is_typed && condition.type != BoundaryType::dirichlet) {
            condition.side_values.assign(condition.values.size(), half(condition.values.front()));
        }
    }

    BoundaryCondition condition(const Node& entry) {
        const Node* type = entry.find("type");
        if (type == nullptr) {
            entry.fail("the entry needs a 'type': " + join(boundary_type_names, ", "));
        }
        BoundaryCondition result{formulas_.selector(entry),
                                 static_cast<BoundaryType>(read_choice(*type, boundary_type_names))};

        const Node* alpha = entry.find("alpha");
        if (result.type == BoundaryType::robin) {
            if (alpha == nullptr) {
                entry.fail("a robin entry needs 'alpha', as in: diffusion grad u . n + alpha u = value");
            }
            result.alpha = formulas_.boundary_formula(*alpha);
        } else if (alpha != nullptr) {
            // Not an error, so that `type` can be swept.
            note(fmt::format("{}: {} is not used: only a robin entry has one", alpha->where.to_string(), alpha->path));
        }

        if (const Node* value = entry.find("value")) {
            const bool has_normal = result.type != BoundaryType::dirichlet;
            result.values.assign(problem_.materials.size(),
                                 has_normal ? formulas_.boundary_formula(*value) : formulas_.formula(*value));
        } else if (problem_.exact) {
            result.values = derived_values(result.type, result.alpha);
        } else {
            entry.fail("the entry needs a 'value', since there is no problem.exact to derive it from");
        }
        if (!result.selector.labels.empty()) {
            share_between_sides(result, entry.find("value") != nullptr);
        }
        return result;
    }

    BoundaryCondition remaining_condition() {
        BoundaryCondition result{formulas_.selector(Node())};
        if (problem_.exact) {
            result.values = derived_values(result.type, result.alpha);
        } else {
            result.type = BoundaryType::neumann;
            result.values.resize(problem_.materials.size());
        }
        return result;
    }

    const Node& section_;
    equations::FormulaReader formulas_;
    Problem problem_;
};

[[maybe_unused]] const bool problem_uses_fields = [] {
    fields::formula_owners().push_back([](const Pipeline& pipeline) {
        // A program with a registry of its own may have another struct of this name.
        const AnyComponent* problem = pipeline.given.find(Problem::component_name);
        const bool is_ours = problem != nullptr && *problem->type->type == typeid(Problem);
        return is_ours ? pipeline.given.get<Problem>().wanted_fields : fields::Wanted();
    });
    return true;
}();

} // namespace

Formula Diffusion::at(int row, int column) const {
    if (entries.size() == 9) {
        return entries[3 * row + column];
    }
    return row == column ? entries[is_isotropic() ? 0 : row] : Formula();
}

Problem Problem::read(const Node& node, Node& resolved) {
    check_keys(
        node, equations::with_diffusion_keys({"exact", "point_sources", "boundary", "regions", "constants", "fields"}));
    note_unused_keys(node);
    ProblemReader reader(node);
    Problem problem = reader.read();

    resolved = Node::map();
    const auto resolve = [&](std::string_view key, const Node& fallback) {
        const Node* given = node.find(key);
        const Node& value = given != nullptr && !given->is_null() ? *given : fallback;
        if (!value.is_null()) {
            resolved.at(key) = value;
        }
    };
    resolve("constants", {});
    if (const Node declared = reader.resolved_fields(); !declared.is_null()) {
        resolved.at("fields") = declared;
    }
    resolve("exact", {});
    resolve("diffusion", 1);
    resolve("reaction", 0);
    resolve("source", problem.exact ? Node() : Node(0));
    resolve("point_sources", {});
    resolve("regions", Node::list());
    resolve("boundary", Node::list());
    return problem;
}

POLYVEM_SETTING("problem", Problem, "The equation, its regions and its boundary conditions");

} // namespace polyvem
