#include "tests/support/problems.hpp"

#include "framework/support/log.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/topology.hpp"

namespace polyvem::test {

Simulation simulation(const std::string& mesh, const std::string& problem, const std::string& pipeline) {
    return Simulation::from_yaml("mesh: " + mesh + "\nproblem: " + problem + "\npipeline: " + pipeline + '\n');
}

World run_quietly(const Simulation& simulation) {
    const LogRecorder silence;
    return simulation.run();
}

std::string failure_of(const std::string& mesh, const std::string& problem, const std::string& pipeline) {
    try {
        run_quietly(simulation(mesh, problem, pipeline));
    } catch (const InputError& error) {
        return std::string("input: ") + error.what();
    } catch (const RunError& error) {
        return std::string("run: ") + error.what();
    }
    return "";
}

Rates rates_between(const World& coarse, const World& fine) {
    const double refinement = std::log(coarse.get<Domain>().h / fine.get<Domain>().h);
    return {std::log(coarse.get<Errors>().l2 / fine.get<Errors>().l2) / refinement,
            std::log(coarse.get<Errors>().h1 / fine.get<Errors>().h1) / refinement};
}

Mesh mesh_of_one_cell(const std::vector<Vec3>& points, const std::vector<std::vector<int>>& faces) {
    Mesh mesh{.source = "one cell", .points = VectorColumn<PointId>(points.size())};
    for (const PointId point : mesh.points.ids()) {
        mesh.points.set(point, points[point.index()]);
    }
    mesh.element_to_sides = Rows(IdRange<ElementId>(1), [&](ElementId) { return faces.size(); });
    mesh.side_to_points = Ragged<SideId, PointId>(
        Rows(IdRange<SideId>(faces.size()), [&](SideId side) { return faces[side.index()].size(); }));
    for (const SideId side : mesh.side_to_points.ids()) {
        std::transform(faces[side.index()].begin(), faces[side.index()].end(), mesh.side_to_points[side].begin(),
                       [](int point) { return PointId(point); });
    }
    return mesh;
}

DenseMatrix dense_matrix(const Simulation& simulation) {
    const LogRecorder silence;
    const World world = simulation.compute({"system_matrix"});
    const auto& matrix = world.get<SystemMatrix>();
    const auto number = [&](DofId dof) { return world.get<Topology>().vertex_number[VertexId(dof.value)]; };
    DenseMatrix dense(matrix.values.size(), std::vector<double>(matrix.values.size()));
    for (const DofId row : matrix.values.ids()) {
        for (std::size_t i = 0; i < matrix.values[row].size(); ++i) {
            dense.at(number(row)).at(number(matrix.columns[row][i])) += matrix.values[row][i];
        }
    }
    return dense;
}

double largest_difference(const DenseMatrix& a, const DenseMatrix& b) {
    POLYVEM_ASSERT(a.size() == b.size());
    double largest = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        for (std::size_t j = 0; j < a.size(); ++j) {
            const double difference = std::abs(a[i][j] - b[i][j]);
            largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, difference);
        }
    }
    return largest;
}

} // namespace polyvem::test
