#include "stages/numerics/solvers/mumps.hpp"

#include "framework/parallel/machine.hpp"
#include "framework/parallel/mpi_access.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/support/error.hpp"

#include <dlfcn.h>
#include <dmumps_c.h>
#include <fmt/core.h>
#include <metis.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <numeric>
#include <random>
#include <utility>

namespace polyvem::solvers {
namespace {

static_assert(std::is_same_v<MUMPS_INT, std::int32_t>, "polyvem needs the MUMPS with 32-bit integers");

// Places in MUMPS's arrays. Its manual counts them from 1.
namespace icntl {
constexpr int error_stream = 0;
constexpr int warning_stream = 1;
constexpr int report_stream = 2;
constexpr int print_level = 3;
constexpr int ordering = 6;
constexpr int scaling = 7;
constexpr int untransposed = 8;
constexpr int root_without_scalapack = 12;
constexpr int extra_room_percent = 13;
} // namespace icntl
namespace info {
constexpr int status = 0;
constexpr int detail = 1;
constexpr int negative_pivots = 11;
constexpr int megabytes = 14;
} // namespace info

enum class MumpsJob { end = -2, begin = -1, analyse = 1, factorize = 2, solve = 3 };

constexpr int zero_pivot_status = -10;
constexpr int not_definite_status = -40;

bool is_one_of(int status, std::initializer_list<int> statuses) {
    return std::ranges::find(statuses, status) != statuses.end();
}

/// Loads MUMPS, and with it the system's BLAS.
class MumpsLibrary {
public:
    static const MumpsLibrary& instance() {
        static const MumpsLibrary library;
        return library;
    }

    /// An OpenBLAS with threads of its own would heed no limit on cores, and its results depend on their number.
    void call(DMUMPS_STRUC_C& state) const {
        const int threads = get_blas_threads_ != nullptr ? get_blas_threads_() : 1;
        if (threads > 1) {
            set_blas_threads_(1);
        }
        entry_(&state);
        if (threads > 1) {
            set_blas_threads_(threads);
        }
    }

private:
    MumpsLibrary() {
        detail::require_address_space(16e6, "loading MUMPS");
        handle_ = dlopen(POLYVEM_MUMPS_LIBRARY, RTLD_LAZY);
        if (handle_ == nullptr || !find("dmumps_c", entry_)) {
            throw RunError(fmt::format("the direct solver MUMPS cannot be loaded: {}", dlerror()));
        }
        if (find("openblas_set_num_threads", set_blas_threads_) &&
            find("openblas_get_num_threads", get_blas_threads_)) {
            give_openblas_its_buffer();
        }
    }

    template <class Function>
    bool find(const char* name, Function*& function) const {
        function = reinterpret_cast<Function*>(dlsym(handle_, name));
        return function != nullptr;
    }

    /// It maps 128 MB at its first call that needs room, and tries for ever if that fails.
    void give_openblas_its_buffer() const {
        detail::require_address_space(140e6, "OpenBLAS, for the direct solver,");
        void (*trsm)(const char*, const char*, const char*, const char*, const int*, const int*, const double*,
                     const double*, const int*, double*, const int*) = nullptr;
        const int size = 1;
        const double one = 1;
        double value = 1;
        if (find("dtrsm_", trsm)) {
            trsm("L", "L", "N", "N", &size, &size, &one, &one, &size, &value, &size);
        }
    }

    void* handle_ = nullptr;
    decltype(&dmumps_c) entry_ = nullptr;
    int (*get_blas_threads_)() = nullptr;
    void (*set_blas_threads_)(int) = nullptr;
};

[[noreturn]] void refuse_singular(std::int64_t size) {
    throw RunError(
        fmt::format("the matrix of {} unknowns is singular, or so nearly that rounding decides the solution", size));
}

/// The place of each unknown in METIS's nested dissection, from 1. It is the same in every run.
std::vector<std::int32_t> nested_dissection(const Triplets& matrix) {
    if (!std::in_range<idx_t>(2 * matrix.values.size())) {
        throw RunError(fmt::format("the matrix has {} entries, more than the integers of METIS can count; use an "
                                   "iterative solver",
                                   matrix.values.size()));
    }
    const auto for_each_link = [&](const auto& visit) {
        for (std::size_t i = 0; i < matrix.values.size(); ++i) {
            if (matrix.rows[i] != matrix.columns[i]) {
                visit(matrix.rows[i] - 1, matrix.columns[i] - 1);
                visit(matrix.columns[i] - 1, matrix.rows[i] - 1);
            }
        }
    };
    idx_t size = matrix.size;
    std::vector<idx_t> ends(size + 1, 0);
    for_each_link([&](idx_t from, idx_t /*to*/) { ++ends[from + 1]; });
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<idx_t> links(ends.back() + 1);
    for_each_link([&](idx_t from, idx_t to) { links[ends[from]++] = to; });

    std::vector<idx_t> starts(size + 1, 0); // Of the links without repeats.
    std::vector<idx_t> seen_from(size, -1);
    for (idx_t from = 0, link = 0; from < size; ++from) {
        starts[from + 1] = starts[from];
        for (; link < ends[from]; ++link) {
            if (std::exchange(seen_from[links[link]], from) != from) {
                links[starts[from + 1]++] = links[link];
            }
        }
    }
    std::vector<idx_t> unknown_at(size);
    std::vector<idx_t> place(size);
    if (METIS_NodeND(&size, starts.data(), links.data(), nullptr, nullptr, unknown_at.data(), place.data()) !=
        METIS_OK) {
        throw RunError("out of memory: METIS could not order the unknowns for the direct solver");
    }
    std::vector<std::int32_t> order(size);
    std::ranges::transform(place, order.begin(), [](idx_t from_zero) { return from_zero + 1; });
    return order;
}

/// Collective. Ranks on one machine draw on the same memory.
void require_memory_on_all_ranks(double bytes, const std::string& what) {
    struct Need {
        std::array<char, 256> machine;
        double bytes;
    };
    Need own{{}, bytes};
    gethostname(own.machine.data(), own.machine.size() - 1);
    double on_machine = 0;
    for (const Need& need : from_every_rank(std::span<const Need>(&own, 1))) {
        on_machine += need.machine == own.machine ? need.bytes : 0;
    }
    together([&] {
        detail::require_address_space(bytes, what);
        detail::require_free_memory(on_machine, what);
    });
}

} // namespace

struct Mumps::Instance {
    DMUMPS_STRUC_C state{};
    bool is_collective;

    Instance(Kind kind, Ranks ranks) : is_collective(ranks == Ranks::all) {
        {
            const detail::MpiAccess access;
            state.comm_fortran = MPI_Comm_c2f(is_collective ? MPI_COMM_WORLD : MPI_COMM_SELF);
            MumpsLibrary::instance(); // Here a failure still reaches the other ranks.
        }
        state.par = 1;
        state.sym = kind == Kind::general ? 0 : (kind == Kind::definite ? 1 : 2);
        run(MumpsJob::begin);
        check();
        state.icntl[icntl::error_stream] = state.icntl[icntl::warning_stream] = state.icntl[icntl::report_stream] = 0;
        state.icntl[icntl::print_level] = 0;
        // Pivots are chosen by size, so rows and columns are balanced first. A definite matrix needs no choice.
        constexpr int thorough_scaling = 8;
        state.icntl[icntl::scaling] = kind == Kind::definite ? 0 : thorough_scaling;
        // ScaLAPACK does not count negative pivots.
        state.icntl[icntl::root_without_scalapack] = kind == Kind::symmetric ? 1 : 0;
    }

    void call(MumpsJob job) {
        const detail::MpiAccess access;
        state.job = static_cast<int>(job);
        MumpsLibrary::instance().call(state);
    }

    int run(MumpsJob job) {
        if (is_collective) {
            wait_for_ranks();
        }
        call(job);
        return state.infog[info::status];
    }

    void solve(std::span<double> values, bool transposed) {
        state.icntl[icntl::untransposed] = transposed ? 0 : 1;
        state.rhs = values.data();
        run(MumpsJob::solve);
        check();
    }

    void check() const {
        const int status = state.infog[info::status];
        if (is_one_of(status, {-6, zero_pivot_status})) {
            refuse_singular(state.n);
        }
        if (is_one_of(status, {-5, -7, -13, -19})) {
            throw RunError(fmt::format("out of memory in the direct solver MUMPS, on {} unknowns", state.n));
        }
        if (is_one_of(status, {-51, -52, -69})) {
            throw RunError("the matrix is larger than the integers of MUMPS can count; use an iterative solver");
        }
        if (status < 0) {
            throw RunError(fmt::format("the direct solver MUMPS failed with INFOG(1) = {} and INFOG(2) = {}", status,
                                       state.infog[info::detail]));
        }
    }
};

Mumps::Mumps(Triplets matrix, Ranks ranks) : matrix_(std::move(matrix)), ranks_(ranks) {
    if (matrix_.size > 0) {
        // METIS and MUMPS both print when an allocation fails here.
        detail::require_memory(48.0 * static_cast<double>(matrix_.values.size()) + 200.0 * matrix_.size,
                               "ordering the unknowns for the direct solver");
        const detail::MpiAccess access; // METIS draws from the process's one random sequence.
        order_ = nested_dissection(matrix_);
    }
    if (ranks_ == Ranks::all) {
        matrix_.size = over_ranks(matrix_.size, first_of_two);
    }
    analyse();
}

void Mumps::End::operator()(Instance* instance) const {
    // Ending is collective too, and an exception may be this rank's alone: then the memory is given up for lost.
    if (!detail::mpi_has_ended() && (!instance->is_collective || std::uncaught_exceptions() == 0)) {
        instance->call(MumpsJob::end);
    }
    std::default_delete<Instance>()(instance);
}

void Mumps::analyse() {
    constexpr int given_ordering = 1;
    instance_.reset();
    instance_.reset(std::make_unique<Instance>(matrix_.kind, ranks_).release());
    DMUMPS_STRUC_C& state = instance_->state;
    state.n = matrix_.size;
    state.nnz = std::ssize(matrix_.values);
    state.irn = matrix_.rows.data();
    state.jcn = matrix_.columns.data();
    state.a = matrix_.values.data();
    state.perm_in = order_.data();
    state.icntl[icntl::ordering] = given_ordering;
    instance_->run(MumpsJob::analyse);
    instance_->check();
}

double Mumps::bytes_needed() const {
    return 1e6 * instance_->state.info[info::megabytes];
}

void Mumps::factorize_with_enough_room() {
    const std::string what = fmt::format("the direct solver, for {} unknowns,", matrix_.size);
    int& extra = instance_->state.icntl[icntl::extra_room_percent];
    const double bytes_per_percent = bytes_needed() / (100 + extra);
    // Pivots that are put off make the factors larger than planned.
    constexpr int most_extra = 1'000'000;
    for (; extra < most_extra; extra = 2 * extra + 50) {
        const double bytes = bytes_per_percent * (100 + extra);
        if (ranks_ == Ranks::all) {
            require_memory_on_all_ranks(bytes, what);
        } else {
            detail::require_memory(bytes, what);
        }
        if (!is_one_of(instance_->run(MumpsJob::factorize), {-8, -9, -17, -20})) {
            return;
        }
    }
}

void Mumps::factorize() {
    factorize_with_enough_room();
    if (matrix_.kind == Kind::definite &&
        (is_one_of(instance_->state.infog[info::status], {zero_pivot_status, not_definite_status}) ||
         negative_pivots() > 0)) {
        matrix_.kind = Kind::symmetric; // It is not definite, so it needs pivoting.
        analyse();
        factorize_with_enough_room();
    }
    instance_->check();
    const double share = share_of_rounding();
    if (!((ranks_ == Ranks::all ? over_ranks(share, first_of_two) : share) < 0.5)) {
        refuse_singular(matrix_.size);
    }
    matrix_ = {matrix_.kind, matrix_.size};
    order_ = std::vector<std::int32_t>();
    DMUMPS_STRUC_C& state = instance_->state;
    state.irn = state.jcn = state.perm_in = nullptr;
    state.a = nullptr;
}

// Rounding hides a zero pivot, and the size of a pivot depends on units. So this looks at the direction in which the
// matrix is weakest, by a power iteration with |inverse of A| |A|, which does not depend on units. Signs and weights
// come from a vector that leans towards the left null space.
double Mumps::share_of_rounding() const {
    std::vector<double> left(matrix_.size, 0);
    matrix_.for_each_entry([&](int row, int /*column*/, double value) { left[row] += std::abs(value); });
    std::minstd_rand random(1);
    for (double& value : left) {
        value = std::sqrt(value) * (1 + static_cast<double>(random() % 1024) / 1024);
    }
    std::vector<double> right = left;
    instance_->solve(left, true);
    double growth = 0;
    double regained = 0; // Of left . right, which is 1 before each solve but the first.
    for (int step = 0; step < 3; ++step) {
        if (step == 0 && matrix_.kind != Kind::general) {
            right = left;
        } else {
            solve(right);
        }
        std::vector<double> image(matrix_.size, 0);
        std::vector<double> bound(matrix_.size, 0);
        matrix_.for_each_entry([&](int row, int column, double value) {
            image[row] += value * right[column];
            bound[row] += std::abs(value * right[column]);
        });
        std::ranges::transform(bound, left, right.begin(), [](double a, double b) { return std::copysign(a, b); });
        regained = std::inner_product(left.begin(), left.end(), image.begin(), 0.0);
        growth = std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
        std::ranges::transform(right, right.begin(), [&](double value) { return value / growth; });
    }
    return std::abs(1 - regained) + 0x1p-54 * growth; // From the elimination, and from the entries themselves.
}

void Mumps::solve(std::span<double> values) const {
    instance_->solve(values, false);
}

std::int64_t Mumps::negative_pivots() const {
    return matrix_.kind == Kind::general ? 0 : instance_->state.infog[info::negative_pivots];
}

} // namespace polyvem::solvers
