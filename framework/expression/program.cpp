#include "framework/expression/program.hpp"

#include "framework/expression/algebra.hpp"

#include <algorithm>
#include <limits>
#include <map>

namespace polyvem::expression {
namespace {

using Form = Instruction::Form;

/// An instruction whose operands and results are still terms.
struct Step {
    Instruction instruction;
    std::vector<TermId> reads;
    std::vector<TermId> writes;
};

/// The loop that computes a term, with a constant factor merged in where that saves a loop and changes no bit.
Step step_for(const Graph& graph, TermId id) {
    const Term& term = graph[id];
    if (term.operation == Operation::sin || term.operation == Operation::cos) {
        const auto [factor, angle] = split_factor(graph, term.operands[0]);
        return {
            {.form = term.operation == Operation::sin ? Form::sine : Form::cosine, .factor = factor}, {angle}, {id}};
    }
    if (const auto [factor, rest] = split_factor(graph, id); rest != id && graph[rest].operation == term.operation) {
        return {{.form = Form::product, .factor = factor}, {graph[rest].operands[0], graph[rest].operands[1]}, {id}};
    }
    if (term.operation == Operation::add) {
        for (const int side : {1, 0}) {
            if (const auto [factor, rest] = split_factor(graph, term.operands[side]); factor == -1) {
                return {{.form = Form::difference}, {term.operands[1 - side], rest}, {id}};
            }
        }
    }
    return {{.operation = term.operation}, {term.inputs().begin(), term.inputs().end()}, {id}};
}

/// The steps that the results need, in an order in which they can run.
std::vector<Step> needed_steps(const Graph& graph, std::span<const TermId> results) {
    std::vector<bool> needed(graph.size());
    for (const TermId result : results) {
        needed[result] = true;
    }
    std::vector<Step> steps;
    for (auto id = static_cast<TermId>(graph.size()); id-- > 0;) {
        if (needed[id] && !graph[id].inputs().empty()) {
            steps.push_back(step_for(graph, id));
            for (const TermId operand : steps.back().reads) {
                needed[operand] = true;
            }
        }
    }
    std::reverse(steps.begin(), steps.end());
    return steps;
}

/// Merges the sine and the cosine of one angle into the earlier of their steps.
std::vector<Step> pair_sines_with_cosines(const Graph& graph, std::vector<Step> steps) {
    std::vector<Step> merged;
    std::map<TermId, std::size_t> step_of_angle;
    for (Step& step : steps) {
        const Form form = step.instruction.form;
        if (form == Form::sine || form == Form::cosine) {
            const TermId id = step.writes.front();
            const auto [entry, is_first] = step_of_angle.try_emplace(graph[id].operands[0], merged.size());
            if (!is_first) {
                Step& partner = merged[entry->second];
                partner.instruction.form = Form::sine_cosine;
                partner.writes.insert(form == Form::sine ? partner.writes.begin() : partner.writes.end(), id);
                continue;
            }
        }
        merged.push_back(std::move(step));
    }
    return merged;
}

/// Gives each term a slot. A temporary is used again as soon as its value is dead, which keeps them all in the cache.
class SlotAllocator {
public:
    SlotAllocator(const Graph& graph, std::span<const TermId> results, const std::vector<Step>& steps, Program& program)
        : program_(program), slots_(graph.size(), none), pending_reads_(graph.size()) {
        for (const Step& step : steps) {
            for (const TermId operand : step.reads) {
                ++pending_reads_[operand];
            }
        }
        for (std::size_t index = 0; index < results.size(); ++index) {
            slots_[results[index]] = static_cast<Slot>(program.variable_count + index);
        }
        for (TermId id = 0; id < graph.size(); ++id) {
            if (graph[id].operation == Operation::variable) {
                slots_[id] = static_cast<Slot>(graph[id].number);
            } else if (graph[id].operation == Operation::constant && (pending_reads_[id] > 0 || slots_[id] != none)) {
                slots_[id] = static_cast<Slot>(program.first_temporary());
                program.constants.emplace_back().fill(graph[id].number);
            }
        }
    }

    Slot slot_of(TermId id) const { return slots_[id]; }

    Instruction place(const Step& step) {
        Instruction instruction = step.instruction;
        instruction.result = acquire(step.writes.front());
        instruction.second_result = acquire(step.writes.back());
        instruction.operands.fill(slots_[step.reads.front()]);
        for (std::size_t i = 0; i < step.reads.size(); ++i) {
            const TermId operand = step.reads[i];
            instruction.operands[i] = slots_[operand];
            if (--pending_reads_[operand] == 0 && slots_[operand] >= program_.first_temporary()) {
                free_.push_back(slots_[operand]);
            }
        }
        return instruction;
    }

private:
    static constexpr Slot none = std::numeric_limits<Slot>::max();

    Slot acquire(TermId id) {
        if (slots_[id] == none) {
            if (free_.empty()) {
                free_.push_back(static_cast<Slot>(program_.first_temporary() + program_.temporary_count++));
            }
            slots_[id] = free_.back();
            free_.pop_back();
        }
        return slots_[id];
    }

    Program& program_;
    std::vector<Slot> slots_;
    std::vector<int> pending_reads_;
    std::vector<Slot> free_;
};

} // namespace

Program compile(const Graph& graph, std::span<const TermId> results) {
    Program program{.result_count = results.size()};
    for (TermId id = 0; id < graph.size(); ++id) {
        if (graph[id].operation == Operation::variable) {
            program.variable_count = std::max(program.variable_count, static_cast<std::size_t>(graph[id].number) + 1);
        }
    }
    const std::vector<Step> steps = pair_sines_with_cosines(graph, needed_steps(graph, results));
    SlotAllocator allocator(graph, results, steps, program);
    for (const Step& step : steps) {
        program.instructions.push_back(allocator.place(step));
    }
    // Results are computed in place, but for a constant, a variable, or one that another result equals.
    for (std::size_t index = 0; index < results.size(); ++index) {
        const Slot from = allocator.slot_of(results[index]);
        const auto to = static_cast<Slot>(program.variable_count + index);
        if (from != to) {
            program.instructions.push_back(
                {.form = Form::copy, .operands = {from, from, from}, .result = to, .second_result = to});
        }
    }
    return program;
}

} // namespace polyvem::expression
