#pragma once

#include "framework/pipeline/simulation.hpp"
#include "stages/components/mesh.hpp"
#include "stages/components/solution.hpp"
#include "stages/components/system.hpp"

#include <string>
#include <vector>

namespace polyvem::test {

inline const std::string paper_problem =
    "{exact: sin(pi*x) * cos(pi*y) * cos(pi*z), boundary: [{where: x == 0, type: neumann}]}";

/// From the sections of a config, each in YAML's flow style.
Simulation simulation(const std::string& mesh, const std::string& problem, const std::string& pipeline = "{}");

/// Runs all goals without printing notes.
World run_quietly(const Simulation& simulation);

/// "input: " or "run: " and the message of the error that the config leads to; empty if there is none.
std::string failure_of(const std::string& mesh, const std::string& problem, const std::string& pipeline = "{}");

/// Of the L2 and the H1 error against h.
struct Rates {
    double l2;
    double h1;
};
Rates rates_between(const World& coarse, const World& fine);

Mesh mesh_of_one_cell(const std::vector<Vec3>& points, const std::vector<std::vector<int>>& faces);

using DenseMatrix = std::vector<std::vector<double>>;

/// The assembled matrix of order 1, in the user's numbering of the vertices.
DenseMatrix dense_matrix(const Simulation& simulation);
double largest_difference(const DenseMatrix& a, const DenseMatrix& b);

} // namespace polyvem::test
