#include "stages/numerics/solvers/methods.hpp"

#include "stages/numerics/solvers/factors.hpp"

#include <Eigen/SparseCholesky>

namespace polyvem::solvers {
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

class SmallFactors {
public:
    explicit SmallFactors(const System& system) : factors_(lower_triangle(system.matrix(), system.fixed)) {}

    bool exist() const { return factors_.info() == Eigen::Success; }

    double operator()(const DofVector& in, DofVector& out) const {
        const auto size = static_cast<Eigen::Index>(in.size());
        Eigen::VectorXd::Map(out.data(), size) = factors_.solve(Eigen::VectorXd::Map(in.data(), size));
        return dot(in, out);
    }

private:
    Eigen::SimplicialLDLT<EigenMatrix> factors_;
};

Preconditioner factorize_system(const System& system) {
    constexpr std::size_t small = 3000;
    if (system.size() < small && system.kind == Kind::definite && rank_count() == 1) {
        if (const auto factors = std::make_shared<SmallFactors>(system); factors->exist()) {
            return [factors](const DofVector& in, DofVector& out) { return (*factors)(in, out); };
        }
    }
    return make_preconditioner<Factors>(system.matrix(), system.fixed, system.sharing, system.kind);
}

} // namespace

Method jacobi_method() {
    return {"cg", [](const System& system) { return make_preconditioner<Jacobi>(system.diagonal(), system.fixed); }};
}

Method boomeramg_method(const AmgOptions& options) {
    return {"boomeramg", [options](const System& system) {
                return make_preconditioner<BoomerAmg>(system.matrix(), system.fixed, system.sharing, options);
            }};
}

Method direct_method() {
    return {"direct", factorize_system, true};
}

} // namespace polyvem::solvers
