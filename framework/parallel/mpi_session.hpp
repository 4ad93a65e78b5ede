#pragma once

namespace polyvem {

/// Starts MPI unless it is running, and ends it when the process exits. It needs no `mpirun`.
void start_mpi();

} // namespace polyvem
