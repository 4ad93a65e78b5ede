#include "framework/cli/command.hpp"
#include "framework/support/atomic_file.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace polyvem::cli {
namespace {

constexpr std::string_view starting_config =
    R"yaml(# 'polyvem run FILE' runs this; 'polyvem check FILE' shows it with every default.

mesh:
  generator: voronoi            # voronoi | hex | tet | prism
  cells: 1000
  # file: part.vtu              # your own mesh, in place of the two lines above and the sweep below

order: 1

problem:                        # -div(diffusion grad u) + reaction u = source
  # With 'exact', the source and the boundary values are derived from it and the errors are measured.
  # Without it, give 'source', and a 'value' in each boundary entry.
  exact: sin(pi*x) * cos(pi*y) * cos(pi*z)
  diffusion: 1                  # a formula, three for a diagonal tensor, or 3 x 3
  reaction: 0
  boundary:                     # the first entry that matches a face holds
    - where: x == 0             # or 'label:' with a name or number from the mesh file
      type: neumann             # dirichlet | neumann | robin
    - type: dirichlet           # every face that is left

pipeline:                       # 'polyvem stages' lists every stage and option
  stabilization: {use: auto}
  solve: {use: auto, tolerance: 1e-10}

sweep:                          # one run for every combination; any key of this file
  mesh.cells: [500, 2000, 8000]

output:
  # directory: results/mine     # by default results/NAME-OF-THIS-FILE
  vtu: true                     # the solution, for ParaView
)yaml";

int init_command(const Arguments& arguments) {
    std::filesystem::path file = arguments.value("FILE");
    std::error_code ignored;
    if (!file.has_filename() || is_directory(file, ignored)) {
        file /= "polyvem.yaml";
    }
    if (exists(symlink_status(file, ignored))) {
        throw InputError({file.string()}, "it exists already and was left as it is; give another name");
    }
    write_file(file.string(), starting_config);
    fmt::print(stderr, "wrote {}; run it with 'polyvem run'\n", file.string());
    return 0;
}

} // namespace

POLYVEM_COMMAND(init, .description = "Write a commented config to start from", .position = 5,
                .parameters = {{"FILE", "Where to write it, by default polyvem.yaml; no file is overwritten"}},
                .examples = "  polyvem init study.yaml && polyvem run study.yaml", .run = init_command);

} // namespace polyvem::cli
