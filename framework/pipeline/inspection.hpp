#pragma once

#include "framework/support/function_ref.hpp"
#include "framework/world/world.hpp"

#include <deque>
#include <string>

namespace polyvem::contract {

class Inspection;

/// The rules of one field, stated in a chain: its shape first, then its values. The first that is broken ends the
/// inspection. Whatever the rules, every number has to be set and finite.
class FieldRules {
public:
    FieldRules(Field field, const Inspection& inspection);

    /// If it holds no values, the rules that follow do not apply.
    FieldRules& or_empty(bool allowed = true);
    /// It has so many values, or rows if it is ragged.
    FieldRules& count(std::size_t wanted);

    /// Each row has `size_of(id)` entries. `what` says of what, as in "one for each unknown".
    template <class EntityId, class SizeOf>
    FieldRules& rows(IdRange<EntityId> ids, const SizeOf& size_of, std::string_view what) {
        return row_sizes(
            ids.size(), [&](std::size_t row) -> std::size_t { return size_of(EntityId(row)); }, what);
    }
    /// Its rows are as long as these.
    template <class EntityId>
    FieldRules& beside(const Rows<EntityId>& other, std::string_view what) {
        return rows(
            other.ids(), [&](EntityId id) { return other.size_of(id); }, what);
    }
    /// Before `rows` or `beside`: any row may also have no entries.
    FieldRules& or_empty_rows();

    FieldRules& positive();
    FieldRules& not_negative();
    /// Both ends are allowed. An id that is `none` counts as -1.
    FieldRules& between(double lowest, double highest);
    /// Each is an id or a position among `size`.
    FieldRules& below(std::size_t size) { return between(0, static_cast<double>(size) - 1); }
    /// Its values must be set, but may be infinite or not numbers.
    FieldRules& or_non_finite();

    /// Any other rule. `fault_at(id)` is called in parallel, and returns what is wrong there or else an empty text.
    template <class EntityId, class FaultAt>
    FieldRules& each(IdRange<EntityId> ids, const FaultAt& fault_at) {
        return each_index(ids.size(), [&](std::size_t index) -> std::string { return fault_at(EntityId(index)); });
    }

private:
    friend class Inspection;

    FieldRules& row_sizes(std::size_t rows, FunctionRef<std::size_t(std::size_t)> size_of, std::string_view what);
    FieldRules& each_index(std::size_t size, FunctionRef<std::string(std::size_t)> fault_at);
    FieldRules& each_number(FunctionRef<bool(double)> holds, const std::string& rule);
    void check_rows_fit_values() const;
    void check_set();
    [[noreturn]] void refuse_number(std::size_t item, std::size_t part, const std::string& rule) const;

    Field field_;
    const Inspection& inspection_;
    bool exempt_ = false;
    bool counted_ = false;
    bool known_to_be_set_ = false;
    bool rows_may_be_empty_ = false;
    bool may_be_non_finite_ = false;
};

/// One component while it is held to its rules. A broken rule is a RunError.
class Inspection {
public:
    /// Messages begin with `lead`, and name entities as the components in `surroundings` do.
    Inspection(const AnyComponent& component, std::string lead, const World& surroundings);
    Inspection(const Inspection&) = delete;
    Inspection& operator=(const Inspection&) = delete;

    /// One that POLYVEM_COMPONENT lists.
    FieldRules& field(std::string_view name);
    /// A column or a number that it does not list.
    template <class Member>
    FieldRules& field(std::string_view name, const Member& member) {
        return fields_.emplace_back(detail::fields_of(name, member).front(), *this);
    }

    void require(bool holds, const std::string& fault) const;
    [[noreturn]] void fail(const std::string& fault) const;

    /// After the rules: what holds for every field, whether they named it or not.
    void finish();

private:
    friend class FieldRules;

    std::string lead_;
    const World& surroundings_;
    std::deque<FieldRules> fields_; // References to it stay valid.
};

} // namespace polyvem::contract
