#pragma once

namespace polyvem {

/// Whether `mpirun` or `srun` started this process in a way that this MPI can join.
bool launched_by_mpi();

/// Starts MPI unless it is running, and ends it when the process exits. It needs no `mpirun`, and any thread may call
/// it.
void start_mpi();

} // namespace polyvem
