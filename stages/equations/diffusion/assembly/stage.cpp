#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "assembly", .description = "Assembles the sparse matrix", .position = 150,
                      .replaces = {"stabilization", "cell_matrices"});
