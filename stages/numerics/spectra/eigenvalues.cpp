#include "stages/numerics/spectra/eigenvalues.hpp"

#include "framework/support/error.hpp"

#include <Eigen/Eigenvalues>

namespace polyvem {
namespace {

using EigenvalueSolver = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>;

std::vector<double> eigenvalues_from(const EigenvalueSolver& solver, double scale = 1) {
    if (solver.info() != Eigen::Success) {
        throw RunError("the QR iteration for eigenvalues did not converge");
    }
    const Eigen::VectorXd values = scale * solver.eigenvalues();
    return {values.begin(), values.end()};
}

Eigen::VectorXd to_eigen_vector(std::span<const double> values) {
    return Eigen::Map<const Eigen::VectorXd>(values.data(), static_cast<Eigen::Index>(values.size()));
}

} // namespace

std::vector<double> symmetric_eigenvalues(std::span<const double> matrix, std::size_t size) {
    const auto n = static_cast<Eigen::Index>(size);
    const Eigen::MatrixXd dense = Eigen::Map<const Eigen::MatrixXd>(matrix.data(), n, n);
    return eigenvalues_from(EigenvalueSolver(dense, Eigen::EigenvaluesOnly));
}

std::vector<double> tridiagonal_eigenvalues(std::span<const double> diagonal, std::span<const double> beside) {
    // Eigen's test for convergence assumes entries of about 1, and here it does not scale them itself.
    const double scale = to_eigen_vector(diagonal).cwiseAbs().maxCoeff();
    EigenvalueSolver solver;
    solver.computeFromTridiagonal(to_eigen_vector(diagonal) / scale, to_eigen_vector(beside) / scale,
                                  Eigen::EigenvaluesOnly);
    return eigenvalues_from(solver, scale);
}

} // namespace polyvem
