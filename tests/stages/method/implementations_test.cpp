#include "framework/support/log.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

#include <bit>

namespace polyvem::test {
namespace {

const std::string demanding_problem =
    "{exact: sin(2*x + y) * exp(z), reaction: 1 + x, diffusion: [[2 + x, y/2, 0], [y/2, 1, 0], [0, 0, 1 + z]],"
    " regions: [{where: x < 0.4, diffusion: 3 + y, source: 2}, {where: y < 0.4, diffusion: 2, reaction: 4}],"
    " boundary: [{where: x == 0, type: neumann}, {where: y == 1, type: robin, alpha: 2 + x}]}";

/// Calls `visit(name, field, same field of the other)` for everything in `world`.
template <class Visit>
void for_each_pair_of_fields(const World& world, const World& other, const Visit& visit) {
    for (const std::string& component : world.names()) {
        REQUIRE(other.find(component) != nullptr);
        const std::vector<Field> fields = world.find(component)->fields();
        const std::vector<Field> others = other.find(component)->fields();
        for (std::size_t i = 0; i < fields.size(); ++i) {
            const std::string name = component + '.' + fields[i].name;
            CAPTURE(name);
            REQUIRE(fields[i].items == others[i].items);
            visit(fields[i], others[i]);
        }
    }
}

void check_close(const Field& field, const Field& reference, double tolerance) {
    double size = 0;
    std::size_t beyond = 0;
    for (std::size_t i = 0; i < field.items * field.width; ++i) {
        size = std::max(size, std::abs(reference.number(i / field.width, i % field.width)));
    }
    for (std::size_t i = 0; i < field.items * field.width; ++i) {
        const double difference =
            field.number(i / field.width, i % field.width) - reference.number(i / field.width, i % field.width);
        beyond += std::abs(difference) <= tolerance * size ? 0 : 1;
    }
    CHECK(beyond == 0);
}

/// Returns how many implementations it compared.
int compare_with_reference(const Simulation& experiment, const std::string& stage) {
    std::vector<ConfiguredStage> implementations = experiment.implementations(stage);
    std::erase_if(implementations, [](const ConfiguredStage& entry) { return entry.is_selector(); });
    if (implementations.empty()) {
        return 0;
    }
    const auto reference = std::find_if(implementations.begin(), implementations.end(),
                                        [](const ConfiguredStage& entry) { return entry.use() == "reference"; });
    REQUIRE(reference != implementations.end());
    if (implementations.size() == 1) {
        return 0;
    }
    const World inputs = experiment.inputs_of(implementations);
    World expected;
    reference->run(inputs, expected);
    for (const ConfiguredStage& implementation : implementations) {
        CAPTURE(implementation.use());
        World outputs;
        implementation.run(inputs, outputs);
        for_each_pair_of_fields(outputs, expected, [&](const Field& field, const Field& other) {
            check_close(field, other, stage == "solve" ? 1e-8 : 1e-10);
        });
    }
    return static_cast<int>(implementations.size()) - 1;
}

TEST_CASE("every registered implementation agrees with its reference, on sizes that fill no SIMD lane") {
    const LogRecorder silence;
    for (const std::string mesh : {"voronoi, cells: 1", "voronoi, cells: 37, lloyd: 2", "tet, cells: 162, perturb: 0.2",
                                   "hex, cells: 27, perturb: 0.3", "prism, cells: 45"}) {
        CAPTURE(mesh);
        const std::string& problem = mesh.ends_with(": 1") ? paper_problem : demanding_problem;
        int compared = 0;
        for (const StageDeclaration& stage : registry().stages) {
            CAPTURE(stage.name);
            if (stage.equivalent && stage.section.empty()) {
                compared += compare_with_reference(simulation("{generator: " + mesh + "}", problem), stage.name);
            }
        }
        CHECK(compared >= 9);
    }
}

TEST_CASE("tuned stages agree with their references at higher orders") {
    const LogRecorder silence;
    for (const std::string order : {"2", "3", "4"}) {
        CAPTURE(order);
        const Simulation experiment = simulation("{generator: voronoi, cells: 7, lloyd: 5}", demanding_problem)
                                          .set("order", order)
                                          .set("basis", order == "3" ? "monomial" : "orthonormal");
        for (const std::string stage : {"coefficients", "face_projection", "element_kernels", "load", "error_norms"}) {
            CAPTURE(stage);
            CHECK(compare_with_reference(experiment, stage) == 1);
        }
    }
}

void check_same_bits_on_any_threads(const Simulation& experiment) {
    World expected;
    with_threads(1, [&] { expected = run_quietly(experiment); });
    for (const int threads : {2, 5}) {
        World world;
        with_threads(threads, [&] { world = run_quietly(experiment); });
        CHECK(world.get<Solution>().history == expected.get<Solution>().history);
        for_each_pair_of_fields(world, expected, [](const Field& field, const Field& other) {
            std::size_t different = 0;
            for (std::size_t item = 0; item < field.items; ++item) {
                for (std::size_t part = 0; part < field.width; ++part) {
                    different += std::bit_cast<std::uint64_t>(field.number(item, part)) !=
                                 std::bit_cast<std::uint64_t>(other.number(item, part));
                }
            }
            CHECK(different == 0);
        });
    }
}

TEST_CASE("every component is the same to the last bit on 1, 2 and 5 threads") {
    for (const auto& [mesh, solver] :
         std::vector<std::pair<std::string, std::string>>{{"voronoi, cells: 1500, lloyd: 1", "matrix_free"},
                                                          {"hex, cells: 4096, perturb: 0.2", "boomeramg"},
                                                          {"tet, cells: 13182", "cg"}}) {
        check_same_bits_on_any_threads(
            simulation("{generator: " + mesh + "}", demanding_problem).set("pipeline.solve.use", solver));
    }
}

TEST_CASE("order 3 gives the same bits on 1, 2 and 5 threads") {
    check_same_bits_on_any_threads(simulation("{generator: tet, cells: 1296}", demanding_problem).set("order", "3"));
}

} // namespace
} // namespace polyvem::test
