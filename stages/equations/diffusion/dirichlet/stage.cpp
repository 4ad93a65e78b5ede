#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "dirichlet", .description = "Fixes the unknowns on Dirichlet faces", .position = 130);
