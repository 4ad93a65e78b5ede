#include "framework/pipeline/stage.hpp"
#include "stages/numerics/linear/linear_system.hpp"

#include <Eigen/SparseCholesky>
#include <fmt/core.h>

namespace polyvem {
namespace {

using EigenMatrix = Eigen::SparseMatrix<double, Eigen::ColMajor, std::int64_t>;

/// The lower triangle, with the identity at fixed unknowns.
EigenMatrix lower_triangle(const SparseMatrix& matrix, const DofMask& fixed) {
    std::vector<Eigen::Triplet<double, std::int64_t>> entries;
    for (const DofId row : fixed.ids()) {
        if (fixed[row] != 0) {
            entries.emplace_back(row.value, row.value, 1.0);
            continue;
        }
        for (std::size_t i = 0; i < matrix.columns[row].size(); ++i) {
            if (const DofId column = matrix.columns[row][i]; column <= row && fixed[column] == 0) {
                entries.emplace_back(row.value, column.value, matrix.values[row][i]);
            }
        }
    }
    const auto size = static_cast<Eigen::Index>(fixed.size());
    EigenMatrix lower(size, size);
    lower.setFromTriplets(entries.begin(), entries.end());
    return lower;
}

Eigen::Map<Eigen::VectorXd> as_eigen(DofVector& vector) {
    return {vector.data(), static_cast<Eigen::Index>(vector.size())};
}

struct DirectSolver {
    void operator()(const SystemData& data, const SystemMatrix& matrix, Solution& solution) const {
        if (rank_count() > 1) {
            throw InputError(fmt::format("the direct solver is for one rank, and this run has {}; use auto or "
                                         "boomeramg, or start without mpirun",
                                         rank_count()));
        }
        const SetupTimer setup;
        const auto product = [&](const DofVector& in, DofVector& out) { return multiply(matrix, in, out); };
        const DofVector diagonal = diagonal_of(matrix);
        const ReducedSystem system(data, product, diagonal);
        const Eigen::SimplicialLDLT<EigenMatrix> factors(lower_triangle(matrix, system.fixed()));
        if (factors.info() != Eigen::Success) {
            throw RunError("the direct solver failed: the matrix is singular");
        }
        solution = {.values = {diagonal.size(), 0.0}, .solver = "direct", .setup_seconds = setup.seconds()};

        // The second pass wins back the digits that a factorisation without pivoting may lose.
        DofVector residual(Array<double>::copy_of(system.right_hand_side()));
        for (int pass = 0; pass < 2; ++pass) {
            as_eigen(solution.values) += factors.solve(as_eigen(residual)).eval();
            solution.residual = system.find_residual(solution.values, residual);
        }
        constexpr double worst_accepted = 1e-6;
        if (!(solution.residual <= worst_accepted)) {
            throw RunError(fmt::format("the direct solver failed: the residual is {:.3g}, so the matrix is singular or "
                                       "nearly so",
                                       solution.residual));
        }
        system.complete(solution);
    }
};

} // namespace

POLYVEM_STAGE("solve", "direct", DirectSolver, "Eigen's sparse Cholesky factorisation, for small problems");

} // namespace polyvem
