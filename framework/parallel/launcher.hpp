#pragma once

#include <string>
#include <vector>

// What the environment says of the program that started this process.

namespace polyvem::detail {

/// Whether this MPI can reach a launcher that may have started other ranks.
bool has_usable_launcher();

/// How many ranks Open MPI's `mpirun` says that it started; 0 without it.
long launched_rank_count();

/// An InputError if a launcher started several processes and MPI sees one rank, so that each would do all the work.
void refuse_foreign_launcher();

/// While this lives, Open MPI finds the environment of a process on its own: no batch system, no site's choice of
/// network, no folder to write to. Then all is as before, for the programs that this one may start.
class LoneEnvironment {
public:
    LoneEnvironment();
    LoneEnvironment(const LoneEnvironment&) = delete;
    LoneEnvironment& operator=(const LoneEnvironment&) = delete;
    ~LoneEnvironment();

private:
    std::vector<std::string> hidden_; ///< As NAME=VALUE.
};

} // namespace polyvem::detail
