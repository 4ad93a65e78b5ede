// A program that embeds polyvem and watches how it treats MPI, through MPI's profiling interface.

#include "framework/parallel/loops.hpp"

#include <mpi.h>
#include <polyvem.hpp>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <thread>

namespace {

std::atomic<pid_t> starter = 0;
std::atomic<bool> called_elsewhere = false;

polyvem::World solve(const std::string& solver) {
    return polyvem::Simulation::from_yaml("{mesh: {generator: hex, cells: 4096}, problem: {exact: x}}")
        .set("pipeline.solve.use", solver)
        .run();
}

void start_mpi_for_one_thread() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
}

} // namespace

// NOLINTBEGIN(readability-identifier-naming)
int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
    starter = gettid();
    std::puts("started");
    return PMPI_Init_thread(argc, argv, required, provided);
}

int MPI_Comm_size(MPI_Comm comm, int* size) {
    if (gettid() != starter) {
        called_elsewhere = true;
    }
    return PMPI_Comm_size(comm, size);
}

int MPI_Finalize() {
    std::puts(gettid() == starter ? "ended on the same thread" : "ended on another thread");
    return PMPI_Finalize();
}
// NOLINTEND(readability-identifier-naming)

int main(int argc, char** argv) try {
    const std::string story = argc > 1 ? argv[1] : "";
    if (story == "no-need") {
        solve("cg");
    } else if (story == "on-a-thread") {
        std::thread([] { solve("boomeramg"); }).join();
        std::fflush(stdout);
        [[maybe_unused]] const int status = std::system("env | grep -E '^(OMPI|ORTE|SLURM)_'");
    } else if (story == "fork") {
        solve("boomeramg");
        std::fflush(stdout);
        if (fork() == 0) {
            return 0;
        }
        wait(nullptr);
    } else if (story == "own-mpi") {
        start_mpi_for_one_thread();
        polyvem::World kept;
        for (int run = 0; run < 8; ++run) {
            polyvem::with_threads(4, [&] { kept = solve("boomeramg"); });
        }
        std::puts(called_elsewhere ? "called on another thread" : "called on the same thread");
        MPI_Finalize();
    } else if (story == "too-late") {
        start_mpi_for_one_thread();
        MPI_Finalize();
        solve("boomeramg");
    }
} catch (const std::exception& failure) {
    std::puts(failure.what());
    return 1;
}
