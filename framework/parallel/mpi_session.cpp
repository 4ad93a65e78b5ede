#include "framework/parallel/mpi_session.hpp"

#include <mpi.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include <cstdlib>

namespace polyvem {
namespace {

class MpiSession {
public:
    MpiSession() {
        int running = 0;
        MPI_Initialized(&running);
        if (running != 0) {
            return;
        }
        if (!launched_by_mpi()) {
            // A process on its own needs no daemon and no network; looking for them takes Open MPI half a second.
            setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
            setenv("OMPI_MCA_pml", "ob1", 0);
            setenv("OMPI_MCA_btl", "self", 0);
        }
#ifdef __SANITIZE_ADDRESS__
        // Open MPI never frees some of this, in modules that it unloads, where no suppression can name them.
        const __lsan::ScopedDisabler not_our_leaks;
#endif
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
        owned_ = true;
    }

    MpiSession(const MpiSession&) = delete;
    MpiSession& operator=(const MpiSession&) = delete;

    ~MpiSession() {
        int ended = 0;
        MPI_Finalized(&ended);
        if (owned_ && ended == 0) {
            MPI_Finalize();
        }
    }

private:
    bool owned_ = false;
};

} // namespace

bool launched_by_mpi() {
    return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
           std::getenv("PMI_RANK") != nullptr;
}

void start_mpi() {
    static const MpiSession session;
}

} // namespace polyvem
