#include "stages/numerics/solvers/krylov.hpp"

#include <cmath>

namespace polyvem::solvers {
namespace {

/// Where ranks disagree, as with a preconditioner that knows only its own rank, the owner's value holds.
double precondition(const System& system, const Preconditioner& inverse, const DofVector& in, DofVector& out) {
    const double product = dot_over_ranks(system.sharing, inverse(in, out), in, out);
    system.sharing.take_from_owners(out);
    return product;
}

/// Takes `factor` times `other` off the free entries, clears the fixed ones, and returns the norm of what is left.
double subtract_on_free(const System& system, DofVector& vector, double factor, const DofVector& other) {
    const double square = reduce(vector.ids(), 0.0, [&](DofId dof) {
        const double updated = (1 - system.fixed[dof]) * (vector[dof] - factor * other[dof]);
        vector[dof] = updated;
        return updated * updated;
    });
    return std::sqrt(dot_over_ranks(system.sharing, square, vector, vector));
}

/// The least squares problem of GMRES, which rotations keep triangular as it grows.
class Hessenberg {
public:
    explicit Hessenberg(double norm) : side_{norm} {}

    /// Returns the norm of the residual with this column; NaN if the column adds nothing.
    double add(std::vector<double> column) {
        const std::size_t last = columns_.size();
        for (std::size_t i = 0; i < last; ++i) {
            rotations_[i].turn(column[i], column[i + 1]);
        }
        const double length = std::hypot(column[last], column[last + 1]);
        const Rotation& rotation = rotations_.emplace_back(Rotation{column[last] / length, column[last + 1] / length});
        column[last] = length;
        columns_.push_back(std::move(column));
        side_.push_back(0);
        rotation.turn(side_[last], side_[last + 1]);
        return std::abs(side_.back());
    }

    std::vector<double> solve() const {
        std::vector<double> x(side_.begin(), side_.end() - 1);
        for (std::size_t j = x.size(); j-- > 0;) {
            x[j] /= columns_[j][j];
            for (std::size_t i = 0; i < j; ++i) {
                x[i] -= columns_[j][i] * x[j];
            }
        }
        return x;
    }

private:
    struct Rotation {
        double cosine;
        double sine;

        void turn(double& a, double& b) const { b = cosine * b - sine * std::exchange(a, cosine * a + sine * b); }
    };

    std::vector<std::vector<double>> columns_;
    std::vector<Rotation> rotations_;
    std::vector<double> side_;
};

enum class CycleEnd { done, full, broken };

CycleEnd run_gmres_cycle(const System& system, const Preconditioner& inverse, const DofVector& residual,
                         Monitor is_done, DofVector& x) {
    constexpr std::size_t restart = 40;
    double length = std::sqrt(system.dot(residual, residual));
    Hessenberg hessenberg(length);
    std::vector<DofVector> basis;
    std::vector<DofVector> directions;
    DofVector next(Array<double>::copy_of(residual));
    bool done = false;
    while (!done && basis.size() < restart) {
        for_each(next.ids(), [&](DofId dof) { next[dof] /= length; });
        basis.push_back(std::exchange(next, DofVector(system.size())));
        precondition(system, inverse, basis.back(), directions.emplace_back(system.size()));
        system.multiply(directions.back(), next);
        std::vector<double> column;
        for (const DofVector& earlier : basis) {
            length = subtract_on_free(system, next, column.emplace_back(system.dot(earlier, next)), earlier);
        }
        column.push_back(length);
        const double norm = hessenberg.add(std::move(column));
        if (!std::isfinite(norm)) {
            return CycleEnd::broken;
        }
        done = is_done(norm);
    }
    const std::vector<double> steps = hessenberg.solve();
    for (std::size_t j = 0; j < steps.size(); ++j) {
        for_each(x.ids(), [&](DofId dof) { x[dof] += steps[j] * directions[j][dof]; });
    }
    return done ? CycleEnd::done : CycleEnd::full;
}

} // namespace

DofVector iterate_cg(const System& system, const Preconditioner& inverse, DofVector& residual, Monitor is_done) {
    DofVector x(system.size(), 0.0);
    DofVector direction(system.size());
    DofVector image(system.size());
    double rho = precondition(system, inverse, residual, direction);
    while (true) {
        const double curvature = system.multiply(direction, image);
        if (!(curvature > 0 && rho > 0)) {
            return {};
        }
        const double step = rho / curvature;
        if (is_done(subtract_on_free(system, residual, step, image))) {
            for_each(x.ids(), [&](DofId dof) { x[dof] += step * direction[dof]; });
            return x;
        }
        const double next_rho = precondition(system, inverse, residual, image);
        const double turn = next_rho / rho;
        rho = next_rho;
        for_each(x.ids(), [&, step, turn](DofId dof) {
            x[dof] += step * direction[dof];
            direction[dof] = image[dof] + turn * direction[dof];
        });
    }
}

DofVector iterate_gmres(const System& system, const Preconditioner& inverse, DofVector& residual, Monitor is_done) {
    DofVector x(system.size(), 0.0);
    while (true) {
        DofVector step(system.size(), 0.0);
        const CycleEnd end = run_gmres_cycle(system, inverse, residual, is_done, step);
        if (end == CycleEnd::broken) {
            return {};
        }
        for_each(x.ids(), [&](DofId dof) { x[dof] += step[dof]; });
        if (end == CycleEnd::done) {
            return x;
        }
        DofVector image(system.size());
        system.multiply(step, image);
        subtract_on_free(system, residual, 1, image);
    }
}

} // namespace polyvem::solvers
