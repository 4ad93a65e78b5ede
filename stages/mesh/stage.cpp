#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "mesh", .description = "Reads or generates the mesh", .default_implementation = "voronoi",
                      .position = 10, .equivalent = false, .section = "mesh", .use_key = "generator",
                      .implied_by_key = "file");
