#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/checks.hpp"
#include "framework/pipeline/stage.hpp"
#include "framework/support/failure.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/higher_order/matrix.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

const std::string small_config_for_rules =
    "mesh: {generator: hex, cells: 8}\n"
    "problem: {exact: x*y, boundary: [{where: x == 0, type: robin, alpha: 2}]}\n";

/// As if all of the library were a plugin.
const Registry& registry_without_trust() {
    static const Registry copy = [] {
        Registry all = registry();
        for (Implementation& entry : all.implementations) {
            entry.built_in = false;
        }
        return all;
    }();
    return copy;
}

std::string complaint_about(const Simulation& simulation, const std::string& component = "boundary_fluxes") {
    const LogRecorder quiet;
    try {
        simulation.compute({component});
        return "";
    } catch (const RunError& error) {
        return error.what();
    }
}

/// Provides the component as the built-in stage writes it, after `spoil` has changed one of its values.
template <class T, class Spoil>
void check_spoilt(const Spoil& spoil, const std::string& expected) {
    Simulation simulation = Simulation::from_yaml(small_config_for_rules + "pipeline: {solve: direct}");
    const LogRecorder quiet;
    const World world = simulation.compute({std::string(T::component_name)});
    simulation.provide(*world.find(T::component_name));
    CHECK(complaint_about(simulation) == "");
    spoil(world.get<T>());
    const std::string complaint = complaint_about(simulation);
    CAPTURE(complaint);
    CHECK(complaint.starts_with("the provided '" + std::string(T::component_name) + "' is wrong: "));
    CHECK(complaint.find(expected) != std::string::npos);
}

template <class T>
void overwrite(const T& place, const std::type_identity_t<T>& value) {
    const_cast<T&>(place) = value;
}

struct ReadForms {
    void operator()(const CellStabilization& /*forms*/) const {}
};

std::string complaint_about_forms(CellStabilization forms) {
    Registry stages = registry();
    detail::register_implementation<ReadForms>("reader", "idle", "", stages);
    return complaint_about(Simulation::from_yaml(small_config_for_rules, stages).provide(std::move(forms)), "reader");
}

/// Each of the 8 cells gets the identity, but for its first two rows and columns.
std::string complaint_about_dense(const std::array<double, 4>& corner, std::size_t size = 8) {
    const Rows rows(IdRange<CellId>(8), [&](CellId /*cell*/) { return size * size; });
    CellStabilization forms;
    forms.matrix = {rows, Array<double>(rows.total(), 0.0)};
    for (const CellId cell : rows.ids()) {
        for (std::size_t i = 0; i < size; ++i) {
            forms.matrix[cell][i * size + i] = 1;
        }
        std::copy_n(corner.begin(), 2, forms.matrix[cell].begin());
        std::copy_n(corner.begin() + 2, 2, &forms.matrix[cell][size]);
    }
    return complaint_about_forms(std::move(forms));
}

std::string complaint_about_edge(const CellStabilization::Edge& edge) {
    const Rows rows(IdRange<CellId>(8), [](CellId /*cell*/) { return 1; });
    CellStabilization forms;
    forms.edges = {rows, Array<CellStabilization::Edge>(rows.total(), edge)};
    return complaint_about_forms(std::move(forms));
}

/// Sets the matrices of order 2, but not their padding.
struct FormsWithoutPadding {
    void operator()(const Topology& topology, CellForms& forms) const {
        constexpr std::size_t size = 10;
        forms.diffusion = Ragged<CellId, double>(Rows(topology.cells(), [](CellId /*cell*/) { return 0; }));
        forms.reaction = Ragged<CellId, double>(Rows(topology.cells(), [](CellId) { return size * padded(size); }));
        const MatrixRef all = as_matrix(std::span(forms.reaction.values.begin(), forms.reaction.values.end()), size);
        for (std::size_t row = 0; row < all.rows; ++row) {
            std::fill_n(all[row].begin(), size, 1.0);
        }
    }
};

struct Cancelled {};

struct Cancel {
    void operator()() const { throw Cancelled(); }
};

} // namespace

TEST_CASE("every built-in implementation keeps the rules that plugins are held to") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"{generator: voronoi, cells: 9}",
         "{exact: x*y, reaction: 1 + x, diffusion: [2 + x, 1, 1], regions: [{where: x < 0.5, diffusion: 2, reaction: "
         "0}],"
         " boundary: [{where: x == 0, type: neumann}, {where: y == 1, type: robin, alpha: 2}]}"},
        {"{generator: hex, cells: 8, perturb: 0.2}", "{exact: x, boundary: [{type: neumann}]}"},
        {"{generator: tet, cells: 48}", "{exact: x}"},
        {"{generator: prism, cells: 8}", "{exact: x}"}};
    std::set<std::string> stages_run;
    const LogRecorder log;
    for (const auto& one : cases) {
        const std::string& mesh = one.first;
        const std::string& problem = one.second;
        for (const std::string order : {"1", "2"}) {
            CAPTURE(mesh);
            CAPTURE(order);
            Simulation simulation = Simulation::from_yaml("{}", registry_without_trust());
            simulation.set("mesh", mesh).set("problem", problem).set("order", order);
            simulation.reuse(simulation.run());
            for (const StageDeclaration& stage : list_stages(registry())) {
                for (const ConfiguredStage& implementation : simulation.implementations(stage.name)) {
                    if (implementation.writes_files() || !stage.section.empty()) {
                        continue;
                    }
                    CAPTURE(detail::stage_label(implementation));
                    REQUIRE(implementation.checked);
                    World outputs;
                    CHECK_NOTHROW(implementation.run(simulation.inputs_of({implementation}), outputs));
                    stages_run.insert(stage.name);
                }
            }
        }
    }
    CHECK(stages_run.size() >= 25);
    CHECK_FALSE(log.mentions("doubtful"));
}

TEST_CASE("built-in stages are not checked in a normal run, and all that they hand to each other has rules") {
    for (const ConfiguredStage& stage : Simulation::from_yaml("{}").implementations("load")) {
        CHECK_FALSE(stage.checked);
    }
    std::set<std::string> read;
    for (const Implementation& entry : registry().implementations) {
        for (const Access& access : entry.accesses) {
            if (access.mode != Access::Mode::write) {
                read.emplace(access.component->name);
            }
        }
    }
    for (const Implementation& entry : registry().implementations) {
        for (const Access& access : entry.accesses) {
            const std::string name(access.component->name);
            const bool has_numbers = !access.component->fields(access.component->create().get()).empty();
            if (entry.built_in && access.mode == Access::Mode::write && has_numbers && read.contains(name)) {
                CHECK_MESSAGE(detail::has_rules(*access.component), name, " needs rules in stages/rules");
            }
        }
    }
}

TEST_CASE("a provided component is checked before its first reader") {
    check_spoilt<Mesh>([](const Mesh& mesh) { overwrite(mesh.side_to_points.values[5], PointId(27)); },
                       "side_to_points is 27 at side index 1 (entry 1); it must be from 0 to 26");
    check_spoilt<Topology>([](const Topology& topology) { overwrite(topology.corner_to_slot.values[0], 8); },
                           "corner_to_slot at cell index 0 does not lead corner 0 to its vertex");
    check_spoilt<CellGeometry>([](const CellGeometry& cells) { overwrite(cells.volume[CellId(3)], 0); },
                               "volume is 0 at cell 3; it must be positive");
    check_spoilt<Regions>([](const Regions& regions) { overwrite(regions.material[CellId(2)], 1); },
                          "material is 1 at cell 2; it must be from 0 to 0");
    check_spoilt<Dofs>([](const Dofs& dofs) { overwrite(dofs.cell_to_dofs.values[0], dofs.cell_to_dofs.values[1]); },
                       "cell_to_dofs at cell 0 does not begin with the unknowns of the vertices");
    check_spoilt<Load>([](const Load& load) { overwrite(load.values[DofId(4)], HUGE_VAL); }, "values is inf at vertex");
    check_spoilt<RobinBlocks>([](const RobinBlocks& robin) { overwrite(robin.block.values[0], NAN); },
                              "block is not a number at the face of cell");
    check_spoilt<SystemMatrix>([](const SystemMatrix& matrix) { overwrite(matrix.columns.values[0], DofId(1)); },
                               "does not begin with the diagonal");
    check_spoilt<SystemMatrix>([](const SystemMatrix& matrix) { overwrite(matrix.columns.values[1], DofId(27)); },
                               "it must be from 0 to 26");
    CHECK(complaint_about(Simulation::from_yaml(small_config_for_rules).provide(Solution{DofVector(26, 0.0)})) ==
          "the provided 'solution' is wrong: values has 26 values; it needs 27 values, one for each unknown");
}

TEST_CASE("a dense stabilization is square, symmetric and semi-definite to rounding") {
    CHECK(complaint_about_dense({1, -1, -1, 1}) == "");
    CHECK(complaint_about_dense({1, -1, -1 - 1e-13, 1 - 1e-13}) == "");
    CHECK(complaint_about_dense({0, 0, 0, 0}) == "");
    CHECK(complaint_about_dense({1, -1.000001, -1.000001, 1}).ends_with("at cell 0 is not positive semi-definite"));
    CHECK(complaint_about_dense({0, 0.01, 0.01, 0}).ends_with("is not positive semi-definite"));
    CHECK(complaint_about_dense({1, 0.5, 0, 1}).ends_with("is not symmetric: entry (1, 0) is 0 and (0, 1) is 0.5"));
    CHECK(complaint_about_dense({1, 0, 0, 1}, 7).find("has 49 entries at cell 0; it needs 64") != std::string::npos);
}

TEST_CASE("the edges of a stabilization join unknowns of their cell") {
    CHECK(complaint_about_edge({0, 7, 0}) == "");
    CHECK(complaint_about_edge({0, 8, 1}).ends_with("ends at position 8, but the cell has only 8 unknowns"));
    CHECK(complaint_about_edge({0, 7, -1}).ends_with("has the weight -1; it must not be negative"));
}

TEST_CASE("the padding of a matrix may be left unset, and is then zero") {
    Registry stages = registry();
    detail::register_implementation<FormsWithoutPadding>("forms", "bare", "", stages);
    const World world =
        Simulation::from_yaml("mesh: {generator: hex, cells: 1}\norder: 2\npipeline: {coefficients: off}", stages)
            .compute({"cell_forms"});
    const Array<double>& values = world.get<CellForms>().reaction.values;
    CHECK(std::count(values.begin(), values.end(), 1.0) == 100);
    CHECK(std::count(values.begin(), values.end(), 0.0) == 60);
}

TEST_CASE("an embedding program catches its own exception, and hears which stage threw it") {
    Registry stages = registry();
    detail::register_implementation<Cancel>("cancel", "now", "", stages);
    const LogRecorder log;
    CHECK_THROWS_AS(Simulation::from_yaml("{}", stages).compute({"cancel"}), Cancelled);
    CHECK(log.mentions("the stage 'cancel' (now) failed"));
}

} // namespace polyvem::test
