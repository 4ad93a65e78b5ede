#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "output", .description = "Writes the solution and other files, and evaluates probes",
                      .default_implementation = "files", .position = 900, .goal = true, .equivalent = false,
                      .section = "output");
