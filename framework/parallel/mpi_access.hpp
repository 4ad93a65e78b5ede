#pragma once

#include <mutex>

namespace polyvem::detail {

/// Held round each call into a library that uses MPI: neither they nor MPI may be entered by two threads at once. It
/// starts MPI.
class MpiAccess {
public:
    MpiAccess();

private:
    std::scoped_lock<std::mutex> lock_;
};

/// What a library holds can then no longer be handed back to it.
bool mpi_has_ended();

/// False if the program started MPI itself, for calls from one thread only.
bool mpi_allows_any_thread();

} // namespace polyvem::detail
