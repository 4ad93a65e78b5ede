#pragma once

#include "framework/pipeline/pipeline.hpp"
#include "stages/components/fields.hpp"

#include <vector>

namespace polyvem::fields {

/// Each setting or stage that has formulas adds a function here as it loads, which says what it wants in a pipeline.
inline std::vector<Wanted (*)(const Pipeline&)>& formula_owners() {
    static std::vector<Wanted (*)(const Pipeline&)> all;
    return all;
}

} // namespace polyvem::fields
