#include "framework/pipeline/stage.hpp"

POLYVEM_DECLARE_STAGE(.name = "face_projection",
                      .description = "Projects the basis functions of each face onto polynomials",
                      .default_implementation = "tuned", .position = 80);
