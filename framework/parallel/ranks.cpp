#include "framework/parallel/ranks.hpp"

#include "framework/parallel/launcher.hpp"
#include "framework/parallel/machine.hpp"
#include "framework/parallel/mpi_session.hpp"
#include "framework/support/error.hpp"
#include "framework/support/failure.hpp"

#include <fmt/core.h>
#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <utility>

namespace polyvem {
namespace {

struct RankState {
    int rank = 0;
    int count = 1;
    MPI_Comm all = MPI_COMM_NULL;
    double seconds = 0;
};

RankState ranks;

enum class Collective { wait, end_of_work, exchange, gather, gather_runs, swap_counts, largest, cores, fail, leave };

/// Marks an error that every rank throws at the same place, so that it is not passed round again.
struct KnownToAll {};

template <class Error>
struct SharedError : Error, KnownToAll {
    using Error::Error;
};

[[noreturn]] void throw_on_all_ranks(Failure failure, int from) {
    std::array<int, 2> header{failure.status == Failure::bad_input ? 1 : 0, static_cast<int>(failure.message.size())};
    MPI_Bcast(header.data(), header.size(), MPI_INT, from, ranks.all);
    failure.message.resize(header[1]);
    MPI_Bcast(failure.message.data(), header[1], MPI_CHAR, from, ranks.all);
    if (header[0] != 0) {
        throw SharedError<InputError>(failure.message);
    }
    throw SharedError<RunError>(failure.message);
}

/// Returns only if all ranks are about to do the same, on the same `size`, and none has failed.
void agree(Collective next, std::int64_t size = 0, const Failure& own = {}) {
    const std::int64_t code = 16 * size + static_cast<int>(next);
    std::array<std::int64_t, 3> least{next == Collective::fail ? ranks.rank : ranks.count, code, -code};
    MPI_Allreduce(MPI_IN_PLACE, least.data(), least.size(), MPI_INT64_T, MPI_MIN, ranks.all);
    if (least[0] < ranks.count) {
        throw_on_all_ranks(own, static_cast<int>(least[0]));
    }
    if (least[1] != -least[2]) {
        throw SharedError<RunError>("the ranks are out of step: a collective call was made on some and not on others");
    }
}

/// Agrees, and counts the time until it ends.
class CollectiveCall {
public:
    explicit CollectiveCall(Collective kind, std::size_t size = 0) { agree(kind, static_cast<std::int64_t>(size)); }
    CollectiveCall(const CollectiveCall&) = delete;
    CollectiveCall& operator=(const CollectiveCall&) = delete;
    ~CollectiveCall() { ranks.seconds += std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start_ = Clock::now();
};

int as_mpi_count(std::size_t count) {
    if (!std::in_range<int>(count)) {
        throw RunError(fmt::format("{} items are more than MPI can count in one message", count));
    }
    return static_cast<int>(count);
}

constexpr std::string_view rank_mark = ".rank-";

} // namespace

void join_ranks() {
    if (ranks.all == MPI_COMM_NULL && launched_by_mpi()) {
        start_mpi();
        MPI_Comm_dup(MPI_COMM_WORLD, &ranks.all);
        MPI_Comm_rank(ranks.all, &ranks.rank);
        MPI_Comm_size(ranks.all, &ranks.count);
    }
    // `mpirun -n 1` may stand inside a job of many tasks, whose variables then say nothing of this process.
    if (ranks.count == 1 && (ranks.all == MPI_COMM_NULL || detail::launched_rank_count() != 1)) {
        detail::refuse_foreign_launcher();
    }
}

void leave_ranks() {
    while (ranks.all != MPI_COMM_NULL) {
        try {
            agree(Collective::leave);
            MPI_Comm_free(&ranks.all);
        } catch (const KnownToAll&) { // Those who were not leaving have this error too, and will come.
        }
    }
    ranks = {};
}

int this_rank() {
    return ranks.rank;
}

int rank_count() {
    return ranks.count;
}

double communication_seconds() {
    return ranks.seconds;
}

void together(FunctionRef<void()> work) {
    if (ranks.count == 1) {
        work();
        return;
    }
    try {
        work();
    } catch (const KnownToAll&) {
        throw;
    } catch (...) {
        agree(Collective::fail, 0, describe_failure(std::current_exception()));
    }
    const CollectiveCall call(Collective::end_of_work);
}

void wait_for_ranks() {
    if (ranks.count > 1) {
        const CollectiveCall call(Collective::wait);
    }
}

CoreShare share_cores() {
    if (ranks.all == MPI_COMM_NULL) {
        return {std::min(thread_count(), detail::usable_cores()), thread_count(), 0};
    }
    cpu_set_t bound;
    const bool is_known = sched_getaffinity(0, sizeof bound, &bound) == 0;
    std::array<int, CPU_SETSIZE> mine{};
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        mine[core] = (is_known ? CPU_ISSET(core, &bound) : core < thread_count()) ? 1 : 0;
    }
    const double quota = detail::group_limits().quota;
    CoreShare share{0, 0, detail::total_cores()};
    const CollectiveCall call(Collective::cores);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(ranks.all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    std::array<int, CPU_SETSIZE> users{};
    MPI_Allreduce(mine.data(), users.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
    int neighbours = 1;
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);

    double cores = 1e-9; // So that three thirds are not rounded down.
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        cores += mine[core] != 0 ? 1.0 / users[core] : 0;
        share.allowed += mine[core];
        share.unused -= users[core] > 0 ? 1 : 0;
    }
    if (share.unused < 0 || std::getenv("OMPI_MCA_orte_bound_at_launch") == nullptr) { // Or they are other jobs'.
        share.unused = 0;
    }
    share.threads = std::max(1, static_cast<int>(std::min(cores, std::ceil(quota) / neighbours)));
    return share;
}

void exchange_messages(std::span<const Message<const std::byte>> outgoing,
                       std::span<const Message<std::byte>> incoming) {
    if (ranks.count == 1) {
        for (std::size_t i = 0; i < outgoing.size(); ++i) {
            std::copy(outgoing[i].bytes.begin(), outgoing[i].bytes.end(), incoming[i].bytes.begin());
        }
        return;
    }
    constexpr std::size_t longest = 1 << 30; // MPI counts in 32 bits.
    const auto in_pieces = [&](const auto& messages, const auto& use) {
        for (const auto& [rank, bytes] : messages) {
            for (std::size_t start = 0; start < bytes.size(); start += longest) {
                use(rank, bytes.data() + start, static_cast<int>(std::min(longest, bytes.size() - start)));
            }
        }
    };
    std::vector<MPI_Request> requests; // Made first: nothing may throw once the ranks have agreed.
    const auto make_request = [&](int, const std::byte*, int) { requests.push_back(MPI_REQUEST_NULL); };
    in_pieces(incoming, make_request);
    in_pieces(outgoing, make_request);

    const CollectiveCall call(Collective::exchange);
    MPI_Request* next = requests.data();
    in_pieces(incoming, [&](int rank, std::byte* data, int size) {
        MPI_Irecv(data, size, MPI_BYTE, rank, 0, ranks.all, next++);
    });
    in_pieces(outgoing, [&](int rank, const std::byte* data, int size) {
        MPI_Isend(data, size, MPI_BYTE, rank, 0, ranks.all, next++);
    });
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void gather_items(std::span<std::byte> all) {
    if (ranks.count > 1) {
        const int size = as_mpi_count(all.size() / ranks.count);
        const CollectiveCall call(Collective::gather, all.size());
        if (size > 0) {
            MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, all.data(), size, MPI_BYTE, ranks.all);
        }
    }
}

void gather_runs(std::span<std::byte> all, std::size_t item_size, std::span<const std::size_t> starts) {
    if (ranks.count == 1) {
        return;
    }
    std::vector<int> firsts(ranks.count);
    std::vector<int> counts(ranks.count);
    for (int rank = 0; rank < ranks.count; ++rank) {
        firsts[rank] = as_mpi_count(starts[rank]);
        counts[rank] = as_mpi_count(starts[rank + 1]) - firsts[rank];
    }
    const CollectiveCall call(Collective::gather_runs, all.size());
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Allgatherv(MPI_IN_PLACE, 0, item, all.data(), counts.data(), firsts.data(), item, ranks.all);
    MPI_Type_free(&item);
}

std::vector<std::uint64_t> swap_counts(const std::vector<std::uint64_t>& for_rank) {
    POLYVEM_ASSERT(std::ssize(for_rank) == ranks.count);
    std::vector<std::uint64_t> from_rank = for_rank;
    if (ranks.count > 1) {
        const CollectiveCall call(Collective::swap_counts);
        MPI_Alltoall(for_rank.data(), 1, MPI_UINT64_T, from_rank.data(), 1, MPI_UINT64_T, ranks.all);
    }
    return from_rank;
}

void largest_to_first_rank(std::span<std::uint64_t> values) {
    if (ranks.count == 1) {
        return;
    }
    // Not every MPI compares unsigned types as unsigned. With the top bit flipped, the signed order is the right one.
    const auto flip = [&] {
        for (std::uint64_t& value : values) {
            value ^= std::uint64_t{1} << 63U;
        }
    };
    const int count = as_mpi_count(values.size());
    const CollectiveCall call(Collective::largest, values.size());
    flip();
    MPI_Reduce(is_first_rank() ? MPI_IN_PLACE : values.data(), is_first_rank() ? values.data() : nullptr, count,
               MPI_INT64_T, MPI_MAX, 0, ranks.all);
    flip();
}

std::string file_of_rank(const std::string& path, int rank) {
    std::filesystem::path file(path);
    const std::string extension = file.extension().string();
    return fmt::format("{}{}{}{}", file.replace_extension().string(), rank_mark, rank, extension);
}

bool is_file_of_a_rank(const std::string& path) {
    const std::string mark = std::filesystem::path(path).stem().extension().string();
    return mark.starts_with(rank_mark) && mark.size() > rank_mark.size() &&
           mark.find_first_not_of("0123456789", rank_mark.size()) == std::string::npos;
}

} // namespace polyvem
