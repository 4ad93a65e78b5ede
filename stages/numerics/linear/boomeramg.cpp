#include "stages/numerics/linear/boomeramg.hpp"

#include "framework/parallel/mpi_session.hpp"

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>
#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <mutex>
#include <numeric>

namespace polyvem {
namespace {

struct HypreCode {
    const char* name;
    int down;
    int up = down;
};

constexpr std::array<HypreCode, 5> coarsening_codes{
    {{"hmis", 10}, {"pmis", 8}, {"falgout", 6}, {"cljp", 0}, {"ruge", 3}}};
constexpr std::array<HypreCode, 7> interpolation_codes{{{"extended+i", 6},
                                                        {"extended", 14},
                                                        {"mm_extended+i", 17},
                                                        {"mm_extended+e", 18},
                                                        {"standard", 8},
                                                        {"classical", 0},
                                                        {"direct", 3}}};
// The l1 variants, which stay convergent across ranks. Each is symmetric, or has its transpose on the way up.
constexpr std::array<HypreCode, 4> smoother_codes{
    {{"gauss_seidel", 13, 14}, {"symmetric_gauss_seidel", 8}, {"jacobi", 18}, {"chebyshev", 16}}};

std::vector<std::string> names_of(std::span<const HypreCode> codes) {
    std::vector<std::string> names;
    for (const HypreCode& code : codes) {
        names.emplace_back(code.name);
    }
    return names;
}

const HypreCode& code_of(std::span<const HypreCode> codes, const std::string& name) {
    const auto found =
        std::find_if(codes.begin(), codes.end(), [&](const HypreCode& code) { return code.name == name; });
    POLYVEM_ASSERT(found != codes.end());
    return *found;
}

/// HYPRE is not thread-safe, and its error flag is global and sticky. So every use holds one of these.
class HypreAccess {
public:
    HypreAccess() : lock_(mutex()) {
        [[maybe_unused]] static const bool started = [] {
            start_mpi();
            HYPRE_Init();
            return true;
        }();
        HYPRE_ClearAllErrors();
    }

    static void check(std::string_view doing) {
        if (const HYPRE_Int error = HYPRE_GetError() & ~HYPRE_ERROR_CONV; error != 0) {
            std::array<char, 256> description{};
            HYPRE_DescribeError(error, description.data());
            throw RunError(fmt::format("HYPRE failed in {}: {}", doing, description.data()));
        }
    }

private:
    static std::mutex& mutex() {
        static std::mutex instance;
        return instance;
    }

    std::scoped_lock<std::mutex> lock_;
};

/// Calls `visit(column, value)` for what HYPRE gets of a row. Entries that are zero but for rounding, as half of those
/// on a grid of tetrahedra are, would only slow it down.
template <class Visit>
void for_each_kept_entry(const SparseMatrix& matrix, const DofVector& diagonal, const DofMask& fixed, DofId row,
                         const Visit& visit) {
    if (fixed[row] != 0) {
        visit(row, 1.0);
        return;
    }
    const std::span<const DofId> columns = matrix.columns[row];
    const std::span<const double> values = matrix.values[row];
    visit(row, values[0]);
    for (std::size_t i = 1; i < columns.size(); ++i) {
        if (fixed[columns[i]] == 0 && std::abs(values[i]) > 1e-12 * std::min(values[0], diagonal[columns[i]])) {
            visit(columns[i], values[i]);
        }
    }
}

void copy_into(HYPRE_IJMatrix target, const SparseMatrix& matrix, const DofMask& fixed) {
    const DofVector diagonal = diagonal_of(matrix);
    Array<HYPRE_Int> sizes(fixed.size(), 0);
    const Rows kept(fixed.ids(), [&](DofId row) {
        HYPRE_Int size = 0;
        for_each_kept_entry(matrix, diagonal, fixed, row, [&](DofId /*column*/, double /*value*/) { ++size; });
        return sizes[row.index()] = size;
    });
    if (kept.total() > static_cast<Offset>(std::numeric_limits<HYPRE_Int>::max())) {
        throw RunError(fmt::format("the matrix has {} entries, more than the integers of this HYPRE can count; build "
                                   "against libhypre64-dev",
                                   kept.total()));
    }
    HYPRE_IJMatrixSetDiagOffdSizes(target, sizes.data(), Array<HYPRE_Int>(fixed.size(), 0).data());
    HYPRE_IJMatrixInitialize(target);

    constexpr std::size_t rows_at_once = 1 << 14;
    std::vector<HYPRE_BigInt> rows(rows_at_once);
    std::vector<HYPRE_BigInt> columns;
    std::vector<double> values;
    for (std::size_t first = 0; first < fixed.size(); first += rows_at_once) {
        const IdRange<DofId> slab(first, std::min(fixed.size(), first + rows_at_once));
        const Offset start = kept.first(DofId(first));
        columns.resize(kept.first(DofId(slab.last())) - start);
        values.resize(columns.size());
        for_each(slab, [&](DofId row) {
            Offset next = kept.first(row) - start;
            for_each_kept_entry(matrix, diagonal, fixed, row, [&](DofId column, double value) {
                columns[next] = static_cast<HYPRE_BigInt>(column.value);
                values[next++] = value;
            });
        });
        std::iota(rows.begin(), rows.end(), static_cast<HYPRE_BigInt>(first));
        HYPRE_IJMatrixSetValues(target, static_cast<HYPRE_Int>(slab.size()), &sizes[first], rows.data(), columns.data(),
                                values.data());
    }
    HYPRE_IJMatrixAssemble(target);
}

void configure(HYPRE_Solver amg, const AmgOptions& options) {
    constexpr int symmetric_smoother = 8;
    const HypreCode& smoother = code_of(smoother_codes, options.smoother);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetStrongThreshold(amg, options.strong_threshold);
    HYPRE_BoomerAMGSetCoarsenType(amg, code_of(coarsening_codes, options.coarsening).down);
    HYPRE_BoomerAMGSetInterpType(amg, code_of(interpolation_codes, options.interpolation).down);
    HYPRE_BoomerAMGSetPMaxElmts(amg, options.interpolation_entries);
    HYPRE_BoomerAMGSetAggNumLevels(amg, options.aggressive_levels);
    HYPRE_BoomerAMGSetMaxLevels(amg, options.max_levels);
    HYPRE_BoomerAMGSetKeepTranspose(amg, 1);
    HYPRE_BoomerAMGSetNumSweeps(amg, options.sweeps);
    // For a last level on which coarsening stalled.
    HYPRE_BoomerAMGSetRelaxType(amg, symmetric_smoother);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, smoother.down, 1);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, smoother.up, 2);
}

HYPRE_ParVector make_vector(HYPRE_IJVector& vector, HYPRE_BigInt last) {
    HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, last, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorAssemble(vector);
    void* object = nullptr;
    HYPRE_IJVectorGetObject(vector, &object);
    return static_cast<HYPRE_ParVector>(object);
}

} // namespace

std::vector<std::string> AmgOptions::coarsenings() {
    return names_of(coarsening_codes);
}
std::vector<std::string> AmgOptions::interpolations() {
    return names_of(interpolation_codes);
}
std::vector<std::string> AmgOptions::smoothers() {
    return names_of(smoother_codes);
}

struct BoomerAmg::Hypre {
    HYPRE_IJMatrix ij_matrix = nullptr;
    HYPRE_IJVector ij_in = nullptr;
    HYPRE_IJVector ij_out = nullptr;
    HYPRE_ParCSRMatrix matrix = nullptr;
    HYPRE_ParVector in = nullptr;
    HYPRE_ParVector out = nullptr;
    HYPRE_Solver amg = nullptr;

    ~Hypre() {
        const HypreAccess access;
        if (amg != nullptr) {
            HYPRE_BoomerAMGDestroy(amg);
        }
        HYPRE_IJVectorDestroy(ij_in);
        HYPRE_IJVectorDestroy(ij_out);
        HYPRE_IJMatrixDestroy(ij_matrix);
    }
};

BoomerAmg::BoomerAmg(const SparseMatrix& matrix, const DofMask& fixed, const AmgOptions& options)
    : fixed_(fixed), hypre_(std::make_unique<Hypre>()) {
    const HypreAccess access;
    const auto last = static_cast<HYPRE_BigInt>(fixed.size()) - 1;
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, last, 0, last, &hypre_->ij_matrix);
    HYPRE_IJMatrixSetObjectType(hypre_->ij_matrix, HYPRE_PARCSR);
    copy_into(hypre_->ij_matrix, matrix, fixed);
    void* object = nullptr;
    HYPRE_IJMatrixGetObject(hypre_->ij_matrix, &object);
    hypre_->matrix = static_cast<HYPRE_ParCSRMatrix>(object);
    hypre_->in = make_vector(hypre_->ij_in, last);
    hypre_->out = make_vector(hypre_->ij_out, last);
    HypreAccess::check("taking the matrix");

    HYPRE_BoomerAMGCreate(&hypre_->amg);
    configure(hypre_->amg, options);
    HYPRE_BoomerAMGSetup(hypre_->amg, hypre_->matrix, hypre_->in, hypre_->out);
    HypreAccess::check("the set-up of BoomerAMG");
}

BoomerAmg::~BoomerAmg() = default;

double BoomerAmg::operator()(const DofVector& in, DofVector& out) const {
    {
        const HypreAccess access;
        const auto size = static_cast<HYPRE_Int>(in.size());
        HYPRE_IJVectorSetValues(hypre_->ij_in, size, nullptr, in.data());
        HYPRE_ParVectorSetConstantValues(hypre_->out, 0);
        HYPRE_BoomerAMGSolve(hypre_->amg, hypre_->matrix, hypre_->in, hypre_->out);
        HYPRE_IJVectorGetValues(hypre_->ij_out, size, nullptr, out.data());
        HypreAccess::check("a cycle of BoomerAMG");
    }
    return reduce(in.ids(), 0.0, [&](DofId dof) {
        out[dof] *= 1 - fixed_[dof];
        return in[dof] * out[dof];
    });
}

} // namespace polyvem
