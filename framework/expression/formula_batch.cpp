#include "framework/expression/formula_batch.hpp"

#include "framework/expression/formula_data.hpp"
#include "framework/expression/program.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem {
namespace {

using expression::widest_vector;

/// The slots of a program, in memory that its thread keeps.
class Workspace {
public:
    /// Places the constants and the temporaries.
    void prepare(const expression::Program& program, std::size_t block) {
        const std::size_t vectors_per_slot = block / widest_vector;
        grow(temporaries_, program.temporary_count * vectors_per_slot);
        grow(padded_, program.first_constant());
        grow(slots_, program.first_temporary() + program.temporary_count);
        for (std::size_t i = 0; i < program.constants.size(); ++i) {
            slots_[program.first_constant() + i] = {const_cast<double*>(program.constants[i].data()), 0};
        }
        for (std::size_t i = 0; i < program.temporary_count; ++i) {
            point_at(program.first_temporary() + i, temporaries_[i * vectors_per_slot].lanes);
        }
    }

    /// The cast is safe: a program writes only its results and temporaries.
    void point_at(std::size_t slot, const double* values) { slots_[slot] = {const_cast<double*>(values), SIZE_MAX}; }

    /// Room for one vector, to stand in for a variable or a result that is shorter.
    double* padded(std::size_t slot) { return padded_[slot].lanes; }
    const expression::SlotView* slots() const { return slots_.data(); }

private:
    struct alignas(widest_vector * sizeof(double)) Vector {
        double lanes[widest_vector];
    };

    template <class T>
    static void grow(std::vector<T>& items, std::size_t size) {
        items.resize(std::max(items.size(), size));
    }

    std::vector<Vector> temporaries_;
    std::vector<Vector> padded_;
    std::vector<expression::SlotView> slots_;
};

/// As many points as keep all slots in the first-level cache, but enough to pay for starting each loop.
std::size_t points_per_block(const expression::Program& program) {
    constexpr std::size_t cached_values = 3584;
    const std::size_t slots = program.first_constant() + program.temporary_count + 1;
    const std::size_t fewest = slots < 1000 ? 8 : 2;
    return widest_vector * std::clamp<std::size_t>(cached_values / slots / widest_vector, fewest, 64);
}

} // namespace

struct FormulaBatch::Compiled {
    std::vector<Formula> formulas;
    expression::Program program;
    std::size_t block = 0;

    bool run_in_blocks(Workspace& workspace, Variables variables, Values values, std::size_t count) const {
        bool finite = true;
        for (std::size_t next = 0; next < count; next += block) {
            // A last block that would not fill a vector begins earlier instead.
            const std::size_t first = std::min(next, count - widest_vector);
            for (std::size_t i = 0; i < program.variable_count; ++i) {
                workspace.point_at(i, variables[i] + first);
            }
            for (std::size_t i = 0; i < program.result_count; ++i) {
                workspace.point_at(program.variable_count + i, values[i] + first);
            }
            finite &= expression::run(program, workspace.slots(), std::min(block, count - first));
        }
        return finite;
    }

    /// For fewer points than a vector holds: the first one fills the rest.
    bool run_padded(Workspace& workspace, Variables variables, Values values, std::size_t count) const {
        for (std::size_t slot = 0; slot < program.first_constant(); ++slot) {
            workspace.point_at(slot, workspace.padded(slot));
        }
        for (std::size_t i = 0; i < program.variable_count; ++i) {
            std::fill_n(workspace.padded(i), widest_vector, variables[i][0]);
            std::copy_n(variables[i], count, workspace.padded(i));
        }
        const bool finite = expression::run(program, workspace.slots(), widest_vector);
        for (std::size_t i = 0; i < program.result_count; ++i) {
            std::copy_n(workspace.padded(program.variable_count + i), count, values[i]);
        }
        return finite;
    }

    void refuse_first_not_finite(Variables variables, Values values, std::size_t count) const {
        for (std::size_t index = 0; index < count; ++index) {
            for (std::size_t formula = 0; formula < formulas.size(); ++formula) {
                if (!std::isfinite(values[formula][index])) {
                    std::vector<double> point;
                    for (const double* variable : variables) {
                        point.push_back(variable[index]);
                    }
                    formulas[formula].data_->fail_not_finite(point, values[formula][index]);
                }
            }
        }
    }
};

FormulaBatch::FormulaBatch(std::vector<Formula> formulas) {
    expression::Graph graph;
    std::vector<expression::TermId> results;
    results.reserve(formulas.size());
    for (const Formula& formula : formulas) {
        formula.data_->refuse_fields();
        results.push_back(graph.import(formula.data_->terms).back());
    }
    Compiled compiled{std::move(formulas), expression::compile(graph, results)};
    compiled.block = points_per_block(compiled.program);
    compiled_ = std::make_shared<const Compiled>(std::move(compiled));
}

void FormulaBatch::evaluate(Variables variables, Values values, std::size_t count) const {
    const Compiled& compiled = *compiled_;
    POLYVEM_ASSERT(variables.size() >= compiled.program.variable_count);
    POLYVEM_ASSERT(values.size() == compiled.program.result_count);
    if (count == 0) {
        return;
    }
    thread_local Workspace workspace;
    workspace.prepare(compiled.program, compiled.block);
    const bool finite = count < widest_vector ? compiled.run_padded(workspace, variables, values, count)
                                              : compiled.run_in_blocks(workspace, variables, values, count);
    if (!finite) {
        compiled.refuse_first_not_finite(variables, values, count);
    }
}

std::size_t FormulaBatch::loop_count() const {
    return compiled_->program.instructions.size();
}

} // namespace polyvem
