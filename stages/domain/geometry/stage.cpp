#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "geometry", .description = "Measures faces and cells, and cuts cells into tetrahedra",
                      .position = 30);
