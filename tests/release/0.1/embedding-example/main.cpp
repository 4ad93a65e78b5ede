#include <polyvem.hpp>

#include <cstdio>

int main() {
    using namespace polyvem;
    // A pyramid and a tetrahedron, with the boundary values of u = 1 + 2z.
    const std::vector<Vec3> points{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.5, 0.5, 1}, {2, 0.5, 1}};
    const std::vector<Polyhedron> cells{{{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}},
                                        {{1, 2, 4}, {1, 2, 5}, {2, 4, 5}, {4, 1, 5}}};
    const World world = Simulation::from_yaml(R"(
        problem:
          boundary: [{where: z == 0, type: dirichlet, value: 1}, {type: neumann, value: 2 * nz}]
    )")
                            .provide(make_mesh(points, cells))
                            .run();
    for (const double u : solution_at_points(world)) {
        std::printf("%g\n", u);
    }
}
