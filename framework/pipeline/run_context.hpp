#pragma once

#include "framework/parallel/ranks.hpp"
#include "framework/support/activity.hpp"
#include "framework/world/component.hpp"

#include <string>

namespace polyvem {

/// Where the files of this run go. A stage that reads it is never reused from another run.
struct RunContext {
    std::string directory;
    std::string suffix; ///< "-N" in a sweep, otherwise empty.

    /// `file("cells", ".csv")` is DIRECTORY/cells-N.csv. On several ranks each gets its own: cells-N.rank-R.csv.
    std::string file(const std::string& stem, const std::string& extension) const {
        const std::string whole = directory + '/' + stem + suffix + extension;
        std::string path = rank_count() > 1 ? file_of_rank(whole, this_rank()) : whole;
        announce_writing(path);
        return path;
    }

    /// The same for a file about the whole mesh, which only the first rank writes.
    std::string common_file(const std::string& stem, const std::string& extension) const {
        std::string path = directory + '/' + stem + suffix + extension;
        announce_writing(path);
        return path;
    }

    POLYVEM_OPAQUE_COMPONENT("run_context")
};

} // namespace polyvem
