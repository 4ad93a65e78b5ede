#include "framework/support/text.hpp"
#include "stages/components/topology.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

#include <fstream>

namespace polyvem::test {
namespace {

/// The lines of a file, in the groups that its comments separate.
std::vector<std::vector<std::string>> sections_of(const std::filesystem::path& path) {
    std::vector<std::vector<std::string>> sections(1);
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
        if (!line.starts_with('#')) {
            sections.back().push_back(line);
        } else if (!sections.back().empty()) {
            sections.emplace_back();
        }
    }
    return sections;
}

template <class T>
std::vector<std::vector<T>> numbers_in(const std::vector<std::string>& lines) {
    std::vector<std::vector<T>> rows;
    for (const std::string& line : lines) {
        rows.emplace_back();
        for (const std::string& word : split(line, ' ')) {
            rows.back().push_back(static_cast<T>(std::stod(word)));
        }
    }
    return rows;
}

double relative_error(double value, const std::string& expected) {
    return std::abs(value / std::stod(expected) - 1);
}

TEST_CASE("the paper's meshes give the values of an independent solver") {
    const auto shared = shared_folder();
    if (!shared) {
        return;
    }
    const std::vector<std::string> lines = sections_of(*shared / "reference/order1.tsv").front();
    REQUIRE(lines.size() > 1);
    for (const std::string& line : std::span(lines).subspan(1)) {
        CAPTURE(line);
        const std::vector<std::string> row = split(line, '\t');
        Simulation experiment = simulation("{}", paper_problem)
                                    .set("mesh.file", (*shared / "meshes/mat" / row[0]).string())
                                    .set("pipeline.stabilization.use", row[1])
                                    .set("problem.reaction", row[2]);

        const World defaults = run_quietly(experiment);
        CHECK(defaults.get<Topology>().vertices().size() == std::stoul(row[3]));
        CHECK(defaults.get<Topology>().faces().size() == std::stoul(row[4]));
        CHECK(defaults.get<Topology>().cells().size() == std::stoul(row[5]));
        CHECK(defaults.get<Solution>().free_unknowns == std::stol(row[6]));
        CHECK(relative_error(defaults.get<Errors>().l2, row[7]) < 2e-3);
        CHECK(relative_error(defaults.get<Errors>().h1, row[8]) < 2e-3);

        for (const std::string stage : {"load", "neumann", "error_norms"}) {
            experiment.set("pipeline." + stage + ".quadrature_degree", "9");
        }
        const World accurate = run_quietly(experiment.set("pipeline.solve.use", "direct"));
        CHECK(relative_error(accurate.get<Errors>().l2, row[7]) < 3e-5);
        CHECK(relative_error(accurate.get<Errors>().h1, row[8]) < 3e-5);
        CHECK(relative_error(accurate.get<SystemMatrix>().trace, row[9]) < 1e-8);
        CHECK(relative_error(accurate.get<SystemMatrix>().frobenius_norm, row[10]) < 1e-8);
    }
}

TEST_CASE("a non-convex cell with a collinear vertex has the matrix of an independent solver") {
    const auto shared = shared_folder();
    if (!shared) {
        return;
    }
    const auto sections = sections_of(*shared / "reference/l-prism.txt");
    REQUIRE(sections.size() == 3);
    std::vector<Vec3> points;
    for (const std::vector<double>& row : numbers_in<double>(sections[0])) {
        points.push_back({row[0], row[1], row[2]});
    }
    for (const char* use : {"reference", "tuned"}) {
        const Simulation cell = simulation("{}", "{}", "{stabilization: dofi}")
                                    .set("pipeline.face_projection.use", use)
                                    .set("pipeline.element_kernels.use", use)
                                    .provide(mesh_of_one_cell(points, numbers_in<int>(sections[1])));
        CHECK(largest_difference(dense_matrix(cell), numbers_in<double>(sections[2])) < 1e-12);
    }
}

} // namespace
} // namespace polyvem::test
