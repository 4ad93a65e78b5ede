#pragma once

#include "framework/support/activity.hpp"
#include "framework/world/component.hpp"

#include <string>

namespace polyvem {

/// Where the files of this run go. A stage that reads it is never reused from another run.
struct RunContext {
    std::string directory;
    std::string suffix; ///< "-N" in a sweep, otherwise empty.

    /// `file("solution", ".vtu")` is DIRECTORY/solution-N.vtu.
    std::string file(const std::string& stem, const std::string& extension) const {
        std::string path = directory + '/' + stem + suffix + extension;
        announce_writing(path);
        return path;
    }

    POLYVEM_OPAQUE_COMPONENT("run_context")
};

} // namespace polyvem
