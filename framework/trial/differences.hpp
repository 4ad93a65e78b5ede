#pragma once

#include "framework/world/world.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// Where one field of two results differs most.
struct FieldDifference {
    std::string field; ///< "component.member"
    double absolute = 0;
    /// Over the field's largest magnitude in the baseline. Both are infinite if the sizes differ or a value is not
    /// finite.
    double relative = 0;
    std::string place;     ///< "cell 12, entry 3", or how the sizes differ; empty if the fields are equal.
    bool integral = false; ///< Whole numbers have no rounding.

    bool exceeds(double tolerance) const { return relative > (integral ? 0 : tolerance); }
};

/// One for each field of the components in `baseline`, and one for each of these that `other` lacks. `upstream` gives
/// the user's numbers of the entities.
std::vector<FieldDifference> compare_components(const World& baseline, const World& other, const World& upstream);

} // namespace polyvem
