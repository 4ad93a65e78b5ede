#pragma once

#include "stages/components/projectors.hpp"

namespace polyvem::spaces {

/// The matrix S of one cell's stabilization, as a diagonal of weights plus the couplings that edges and a dense matrix
/// bring.
class LocalStabilization {
public:
    /// `added` goes on every weight.
    LocalStabilization(const CellStabilization& stabilization, CellId cell, std::size_t unknowns, double added = 0)
        : weights_(stabilization.weights_of(cell)),
          edges_(stabilization.edges_of(cell)),
          matrix_(stabilization.matrix_of(cell)),
          unknowns_(unknowns),
          added_(added) {}

    double weight(std::size_t i) const { return weights_.empty() ? added_ : weights_[i] + added_; }
    bool couples() const { return !edges_.empty() || !matrix_.empty(); }

    /// Calls `visit(i, j, value)` for the couplings' entries. An entry may come in several pieces.
    template <class Visit>
    void for_each_coupling(const Visit& visit) const {
        for (const auto& [from, to, weight] : edges_) {
            visit(from, from, weight);
            visit(to, to, weight);
            visit(from, to, -weight);
            visit(to, from, -weight);
        }
        for (std::size_t i = 0; i < unknowns_ && !matrix_.empty(); ++i) {
            for (std::size_t j = 0; j < unknowns_; ++j) {
                visit(i, j, matrix_[i * unknowns_ + j]);
            }
        }
    }

    /// Adds the couplings times `in` to `out`.
    void add_coupled(const double* __restrict in, double* __restrict out) const {
        for (const auto& [from, to, weight] : edges_) {
            const double pull = weight * (in[to] - in[from]);
            out[to] += pull;
            out[from] -= pull;
        }
        for (std::size_t i = 0; i < unknowns_ && !matrix_.empty(); ++i) {
            const double* row = &matrix_[i * unknowns_];
            for (std::size_t j = 0; j < unknowns_; ++j) {
                out[j] += in[i] * row[j];
            }
        }
    }

    /// r' S r
    double energy(const double* r) const {
        double sum = 0;
        for (std::size_t i = 0; i < unknowns_; ++i) {
            sum += weight(i) * r[i] * r[i];
        }
        for (const auto& [from, to, weight] : edges_) {
            sum += weight * (r[to] - r[from]) * (r[to] - r[from]);
        }
        for (std::size_t entry = 0; entry < matrix_.size(); ++entry) {
            sum += matrix_[entry] * r[entry / unknowns_] * r[entry % unknowns_];
        }
        return sum;
    }

    double mean_diagonal() const {
        double sum = 0;
        for (std::size_t i = 0; i < unknowns_; ++i) {
            sum += weight(i) + (matrix_.empty() ? 0 : matrix_[i * unknowns_ + i]);
        }
        for (const CellStabilization::Edge& edge : edges_) {
            sum += 2 * edge.weight;
        }
        return sum / static_cast<double>(unknowns_);
    }

private:
    std::span<const double> weights_;
    std::span<const CellStabilization::Edge> edges_;
    std::span<const double> matrix_;
    std::size_t unknowns_;
    double added_;
};

} // namespace polyvem::spaces
