#include "framework/support/log.hpp"
#include "stages/mesh/in_memory.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/refusal.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace polyvem::test {
namespace {

const std::string eight_cubes = "{generator: hex, cells: 8}";

/// The integral of the typed or derived values over all Neumann and Robin faces.
double given_inflow(const Simulation& simulation) {
    const World world = simulation.compute({"neumann_load"});
    double sum = 0;
    for (const double face : world.get<NeumannLoad>().face_total) {
        sum += face;
    }
    return sum;
}

/// Prisms over polygons in the plane, two layers high.
Mesh prisms_over(const std::vector<std::array<double, 2>>& plane,
                 const std::vector<std::vector<std::int64_t>>& polygons, FunctionRef<Vec3(const Vec3&)> place) {
    std::vector<Vec3> points;
    for (const double z : {0.0, 0.5, 1.0}) {
        for (const auto& [x, y] : plane) {
            points.push_back(place({x, y, z}));
        }
    }
    const std::int64_t up = std::ssize(plane);
    std::vector<Polyhedron> cells;
    for (const std::int64_t low : {std::int64_t{0}, up}) {
        for (const std::vector<std::int64_t>& polygon : polygons) {
            Polyhedron& cell = cells.emplace_back(2);
            for (std::size_t i = 0; i < polygon.size(); ++i) {
                const std::int64_t a = low + polygon[i];
                const std::int64_t b = low + polygon[(i + 1) % polygon.size()];
                cell[0].push_back(a);
                cell[1].push_back(a + up);
                cell.push_back({a, b, b + up, a + up});
            }
        }
    }
    return make_mesh(points, cells);
}

/// (-1, 1)^2 without the quarter x, y > 0.
Mesh three_quarters(FunctionRef<Vec3(const Vec3&)> place) {
    return prisms_over({{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {0, 0}, {1, 0}, {-1, 1}, {0, 1}},
                       {{0, 1, 4, 3}, {1, 2, 5, 4}, {3, 4, 7, 6}}, place);
}

void check_exact_at_all_orders(Simulation simulation, double tolerance) {
    for (const char* order : {"1", "2", "3"}) {
        CAPTURE(order);
        CHECK(run_quietly(simulation.set("order", order)).get<Errors>().max < tolerance);
    }
}

TEST_CASE("a formula that switches on a wall takes the branch of the cell behind it") {
    // On the unit cube each of these is x, and it is something else just outside.
    for (const char* exact : {"if(x < 1, x, 7)", "if(x <= 0, 5*x, x)", "if(x > 0 and x < 1, x, -1)", "1 - abs(x - 1)",
                              "min(1, x)", "max(0, x)", "x * sign(x)", "x - floor(x)", "x * ceil(x)", "mod(x, 1)",
                              "x + round(x / 2)", "x * (sin(pi*x) > 0)", "x + atan2(-x, -1) - atan(x) + pi"}) {
        for (const char* boundary : {"[]", "[{where: y > 0, type: neumann}]", "[{type: robin, alpha: 2}]"}) {
            CAPTURE(exact);
            CAPTURE(boundary);
            const World world =
                run_quietly(simulation(eight_cubes, fmt::format("{{exact: '{}', boundary: {}}}", exact, boundary)));
            CHECK(world.get<Errors>().max < 1e-9);
            CHECK(world.get<Errors>().l2 < 1e-9);
        }
    }
    check_exact_at_all_orders(simulation(eight_cubes, "{exact: 'mod(x, 1) + 2*mod(y, 1)', "
                                                      "boundary: [{where: y == 1, type: robin, alpha: 2 - floor(y)}]}"),
                              1e-9);
}

TEST_CASE("the flux on a re-entrant face is right when it is slanted, far away, small, thin or given with few digits") {
    struct Placing {
        double angle, offset, length, thinness, tolerance;
        bool is_float = false;
    };
    for (const Placing& placing :
         {Placing{0, 0, 1, 1, 1e-9}, Placing{0.7, 0, 1, 1, 1e-9}, Placing{2.9, 0.3, 1, 1, 1e-9},
          Placing{4.1, 5e6, 100, 1, 1e-8}, Placing{0.7, 3e-6, 1e-6, 1, 1e-9}, Placing{0.7, 0.3, 1, 1e-3, 1e-6},
          Placing{0.7, 0.3, 1, 1, 1e-5, true}, Placing{2.9, 0.3, 1, 1, 1e-5, true}}) {
        const double c = std::cos(placing.angle);
        const double s = std::sin(placing.angle);
        const auto place = [&](const Vec3& p) {
            const double x = placing.thinness * p.x;
            const Vec3 turned = placing.length * Vec3{c * x - s * p.y, s * x + c * p.y, p.z};
            const auto shifted = [&](double value) {
                return placing.is_float ? static_cast<float>(value + placing.offset) : value + placing.offset;
            };
            return Vec3{shifted(turned.x), shifted(turned.y), turned.z};
        };
        const double width = placing.length * placing.thinness;
        const std::string x =
            fmt::format("(({}*(x - {}) + {}*(y - {})) / {})", c, placing.offset, s, placing.offset, width);
        const auto problem = [&](const std::string& entry) {
            return simulation("{}", fmt::format("{{exact: 'if({0} < 0, 10*{0}, {0})', regions: [{{where: {0} > 0, "
                                                "diffusion: 10}}], boundary: [{{where: abs({0}) < 0.1, {1}}}]}}",
                                                x, entry))
                .provide(three_quarters(place));
        };
        CAPTURE(x);
        check_exact_at_all_orders(problem("type: neumann"), placing.tolerance);
        if (!placing.is_float) {
            const std::string typed = fmt::format("type: neumann, value: 'if({} < 0, 10, 1) / {}'", x, width);
            check_exact_at_all_orders(problem(typed), placing.tolerance);
        }
    }
}

TEST_CASE("a face finds its cell although the cell's middle lies in front of it") {
    const auto as_given = [](const Vec3& point) { return point; };
    Mesh corner =
        prisms_over({{-0.1, -0.1}, {1, -0.1}, {1, 0}, {0, 0}, {0, 1}, {-0.1, 1}}, {{0, 1, 2, 3, 4, 5}}, as_given);
    const std::string problem = "{exact: 'if(x >= 0 and y >= 0, 9*x, x)', boundary: [{where: x == 0, type: neumann}, "
                                "{type: dirichlet, value: x}]}";
    const LogRecorder silence;
    const double inflow = given_inflow(simulation("{}", problem).provide(std::move(corner)));
    CHECK(inflow == doctest::Approx(1).epsilon(1e-12));
}

TEST_CASE("a typed formula may name a face, and the run says where the cell's branch overrules it") {
    for (const char* order : {"1", "2"}) {
        const auto inflow = [&](const std::string& value) {
            return given_inflow(
                simulation(eight_cubes, "{boundary: [{type: neumann, value: '" + value + "'}]}").set("order", order));
        };
        const LogRecorder log;
        for (const char* value : {"if(x == 0, 3, 0)", "if(x != 0, 0, 3)", "if(x < 1e-14, 3, 0)", "3 * (nx > 0.5)",
                                  "3 * (abs(x - 1) < 1e-12)", "if(x > 0, 0 * log(x), 3)"}) {
            CAPTURE(value);
            CHECK(inflow(value) == doctest::Approx(3).epsilon(1e-12));
        }
        CHECK_FALSE(log.mentions("switches"));
        CHECK(inflow("if(x >= 1, 7, 1)") == doctest::Approx(6).epsilon(1e-12));
        CHECK(log.mentions("a formula switches on 4 faces"));
    }
}

TEST_CASE("alpha takes the cell's branch, and a typed Dirichlet value stands as it is") {
    // u = 1 + x has du/dn + 2u = 5 at x = 1.
    check_exact_at_all_orders(
        simulation(eight_cubes,
                   "{exact: 1 + x, boundary: [{where: x == 1, type: robin, alpha: 'if(x < 1, 2, 50)', value: 5}]}"),
        1e-9);
    check_exact_at_all_orders(
        simulation(eight_cubes, "{exact: x, boundary: [{where: x == 0 or x == 1, type: dirichlet, value: x >= 1}]}"),
        1e-9);
}

TEST_CASE("a branch that is undefined on the face gives its slope from close by, and an infinite slope is refused") {
    const auto problem = [](const std::string& exact) {
        return "{exact: '" + exact + "', boundary: [{where: x == 0, type: neumann}]}";
    };
    const LogRecorder silence;
    CHECK(given_inflow(simulation(eight_cubes, problem("if(x > 0, 2*x + sin(x)/x, 1)"))) ==
          doctest::Approx(-2).epsilon(1e-6));
    CHECK_REFUSED(given_inflow(simulation(eight_cubes, problem("if(x > 0, sqrt(x), 0)"))), "no finite limit");
    CHECK_REFUSED(given_inflow(simulation(eight_cubes, problem("if(x > 0, x * log(x), 0)"))), "no finite limit");
}

} // namespace
} // namespace polyvem::test
