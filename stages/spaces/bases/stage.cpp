#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "bases", .description = "Builds the polynomials of each face and cell", .position = 55);
