// What `polyvem verify` runs after comparing implementations.

#include "framework/trial/conventions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/solution.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

/// Every monomial up to the degree occurs in it. It is of size 1 wherever the mesh lies and however large it is.
std::string patch_polynomial(const Domain& domain, int degree) {
    const auto scaled = [&](int axis) {
        return fmt::format("({} - ({})) / {}", "xyz"[axis], domain.lower[axis], domain.extent());
    };
    return fmt::format("(0.2 + 0.5 * {} - 0.7 * {} + 0.3 * {})^{}", scaled(0), scaled(1), scaled(2), degree);
}

double patch_error(const World& world) {
    const auto& errors = world.get<Errors>();
    const double mean_square_root = errors.l2 / std::sqrt(world.get<Domain>().volume);
    return std::isnan(errors.max + mean_square_root) ? NAN : std::max(errors.max, mean_square_root);
}

PatchTest make_patch_test(Simulation simulation, const World& upstream) {
    for (const char* name : {"mesh", "topology", "labels"}) {
        if (const AnyComponent* component = upstream.find(name)) {
            simulation.provide(*component);
        }
    }
    World shape = simulation.compute({"domain"});
    const Domain domain = shape.get<Domain>();
    const int order = shape.get<Order>().value;
    shape.erase(Problem::component_name);
    simulation.provide(shape);

    simulation.set("problem", fmt::format(R"({{exact: "{}", boundary: [{{where: "x < {}", type: neumann}}]}})",
                                          patch_polynomial(domain, order), (domain.lower.x + domain.upper.x) / 2));
    simulation.set("pipeline.solve.tolerance", "1e-12");
    const Node config = simulation.resolved_config();
    if (const Node* norms = config.find_path("pipeline.error_norms"); norms != nullptr && norms->is_scalar()) {
        simulation.set("pipeline.error_norms", "true");
    }
    return {std::move(simulation),
            fmt::format("a polynomial of degree {}, with its flux given on half of the boundary", order),
            std::string(Errors::component_name), patch_error, order == 1 ? 1e-7 : 1e-6};
}

/// Errors are differences of solutions, so they round as the solution does.
double scale_of_errors(const World& world, std::string_view component, std::string_view field) {
    const auto* solution = world.find<Solution>();
    const auto* domain = world.find<Domain>();
    if (component != Errors::component_name || solution == nullptr || domain == nullptr) {
        return 0;
    }
    const auto magnitude = [&](DofId dof) { return std::abs(solution->values[dof]); };
    const double size = reduce(solution->values.ids(), 0.0, magnitude, larger);
    const double volume = field.starts_with("cell_") ? std::pow(domain->h, 3) : domain->volume;
    return field == "max" ? size : size * std::sqrt(volume) / (field.ends_with("h1") ? domain->extent() : 1);
}

[[maybe_unused]] const bool patch_test_is_registered = [] {
    conventions().patch_test = make_patch_test;
    conventions().rounding_scale = scale_of_errors;
    return true;
}();

} // namespace
} // namespace polyvem
