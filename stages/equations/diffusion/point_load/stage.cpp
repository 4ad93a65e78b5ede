#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "point_load", .description = "Finds what the point sources add to the load",
                      .position = 115, .only_with = "problem.point_sources");
