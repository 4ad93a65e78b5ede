#include "framework/parallel/mpi_session.hpp"

#include "framework/parallel/launcher.hpp"
#include "framework/parallel/machine.hpp"
#include "framework/parallel/mpi_access.hpp"
#include "framework/parallel/threads.hpp"
#include "framework/support/error.hpp"

#include <mpi.h>
#include <unistd.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include <latch>
#include <memory>
#include <optional>
#include <thread>

namespace polyvem {
namespace {

bool mpi_was_started() {
    int started = 0;
    MPI_Initialized(&started);
    return started != 0;
}

/// MPI has to be ended by the thread that started it. Any thread may be the first to need it, and another one may end
/// the process, so a thread of its own does both and sleeps in between.
class MpiSession {
public:
    MpiSession() {
        // Open MPI cannot report a failure to start: it aborts. It loads some dozen modules and starts a thread.
        detail::require_threads(2, "MPI");
        detail::require_address_space(launched_by_mpi() ? 64e6 : 12e6, "starting MPI");
        std::optional<detail::LoneEnvironment> environment;
        if (!launched_by_mpi()) {
            environment.emplace();
        }
        keeper_ = std::make_unique<std::thread>([this] { keep(); });
        started_.wait();
    }

    MpiSession(const MpiSession&) = delete;
    MpiSession& operator=(const MpiSession&) = delete;

    ~MpiSession() {
        if (getpid() != process_) { // A forked child has no such thread.
            [[maybe_unused]] const std::thread* of_parent = keeper_.release();
            return;
        }
        ending_.count_down();
        keeper_->join();
    }

private:
    void keep() {
        {
#ifdef __SANITIZE_ADDRESS__
            // Open MPI never frees some of this, in modules that it unloads, where no suppression can name them.
            const __lsan::ScopedDisabler not_our_leaks;
#endif
            int provided = 0;
            MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
        }
        started_.count_down();
        ending_.wait();
        if (!detail::mpi_has_ended()) {
            MPI_Finalize();
        }
    }

    pid_t process_ = getpid();
    std::latch started_{1};
    std::latch ending_{1};
    std::unique_ptr<std::thread> keeper_;
};

} // namespace

bool launched_by_mpi() {
    return detail::has_usable_launcher();
}

void start_mpi() {
    static const std::unique_ptr<MpiSession> session = mpi_was_started() ? nullptr : std::make_unique<MpiSession>();
    if (detail::mpi_has_ended()) {
        throw RunError("this solver needs MPI, which the program has ended; call MPI_Finalize after the last run");
    }
}

bool detail::mpi_has_ended() {
    int ended = 0;
    MPI_Finalized(&ended);
    return ended != 0;
}

bool detail::mpi_allows_any_thread() {
    int level = MPI_THREAD_SERIALIZED;
    if (mpi_was_started() && !mpi_has_ended()) {
        MPI_Query_thread(&level);
    }
    return level >= MPI_THREAD_SERIALIZED;
}

} // namespace polyvem
