#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "mesh_export", .description = "Writes the repaired mesh with its labels",
                      .default_implementation = "vtu", .position = 910, .standard = false, .equivalent = false);
