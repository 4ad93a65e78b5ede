#pragma once

#include "stages/components/fields.hpp"

#include <map>
#include <string>
#include <vector>

namespace polyvem::fields {

/// The names that the formulas of a problem may use besides their variables: its constants, and fields. It reads those
/// formulas, and keeps a list of the fields that they want.
class Scope {
public:
    Scope() = default;
    /// From the keys `constants` and `fields` of a section. Neither may take the name of one of these variables.
    /// `further` are variables with their indices, such as t. They keep their letter case, and a constant or a declared
    /// field of the same name wins.
    Scope(const Node& section, std::vector<std::string> all_variables,
          const std::vector<std::pair<std::string, int>>& further = {});

    /// Whether the section has a constant or a declared field of this name.
    static bool is_taken(const Node& section, std::string_view name);

    Formula parse(const Node& node, std::vector<std::string> variables);
    /// For a formula that cannot use fields. `reason` says so.
    Formula parse_without_fields(const Node& node, std::vector<std::string> variables, const std::string& reason) const;

    const Wanted& wanted() const { return wanted_; }

private:
    void check_name(const Node::Key& key, const Node& section) const;
    void declare(const Node::Key& key, const Node& entry);
    void define(const Node::Key& key, const Node& value);
    Formula with_named_formulas(const Formula& parsed) const;
    bool may_be_field(std::string_view name) const;
    std::vector<std::string> names_besides(std::vector<std::string> variables) const;

    std::vector<std::string> all_variables_;
    std::vector<std::pair<std::string, double>> constants_;
    /// The further variables, and the constants that depend on them or on fields.
    std::map<std::string, Formula, std::less<>> named_formulas_;
    std::vector<std::string> later_constants_; ///< While constants are read, those that are yet to come.
    Wanted wanted_;
};

/// The key `fields` for a resolved config; null if there are none.
Node resolved_declarations(const Wanted& wanted);

/// An InputError at the place of a name that turns out to be unknown. `arrays` are those of the mesh.
[[noreturn]] void refuse_unknown(const Mention& mention, const std::vector<std::string>& arrays,
                                 const std::string& remark);

} // namespace polyvem::fields
