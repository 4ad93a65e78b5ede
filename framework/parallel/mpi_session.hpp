#pragma once

namespace polyvem {

/// Whether `mpirun` or `srun` started this process.
bool launched_by_mpi();

/// Starts MPI unless it is running, and ends it when the process exits. It needs no `mpirun`.
void start_mpi();

} // namespace polyvem
