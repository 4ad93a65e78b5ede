#pragma once

#include "framework/pipeline/simulation.hpp"

#include <optional>
#include <string>
#include <vector>

// What `bench`, `verify` and the checks have to know of the subject, and the framework does not. Stages fill it in as
// they load.

namespace polyvem {

/// A problem that every sound implementation solves exactly.
struct PatchTest {
    Simulation simulation;
    std::string description;
    std::string component;               ///< What has to be computed.
    double (*error)(const World& world); ///< Relative to the size of the solution.
    double tolerance;
};

struct Conventions {
    /// What the user calls an entity, such as "cell 1207"; empty if only its index is known.
    std::string (*name_entity)(const World& world, std::string_view entity, std::size_t index) = nullptr;

    /// How large a job is, for rates: the number of `work_unit`s.
    std::size_t (*count_work)(const World& world) = nullptr;
    std::string work_unit = "entities";

    /// For a field that is a small difference of large numbers, the size of those; otherwise 0.
    double (*rounding_scale)(const World& world, std::string_view component, std::string_view field) = nullptr;

    /// `upstream` holds components that the test may reuse if they do not depend on what it changes.
    PatchTest (*patch_test)(Simulation simulation, const World& upstream) = nullptr;

    /// How many entities of a kind there are, if the world says.
    std::optional<std::size_t> (*count_entities)(const World& world, std::string_view entity) = nullptr;
    /// The components in which that and `name_entity` look.
    std::vector<std::string> naming_components;
};

Conventions& conventions();

} // namespace polyvem
