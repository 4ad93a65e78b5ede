#pragma once

#include "framework/config/options.hpp"

namespace polyvem {

struct ScaledStabilization {
    double scale = 1.0;

    template <class Stage>
    static void describe(Options<Stage>& options) {
        options.add("scale", &ScaledStabilization::scale, "Factor on the stabilization").at_least(0);
    }
};

} // namespace polyvem
