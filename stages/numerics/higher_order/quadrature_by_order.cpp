#include "stages/numerics/higher_order/quadrature_by_order.hpp"

#include "framework/support/log.hpp"

#include <fmt/core.h>

namespace polyvem {

void warn_of_low_degree(std::string_view stage, int degree, int needed, int order) {
    if (degree < needed) {
        warn(fmt::format("pipeline.{}.quadrature_degree is {}, and order {} needs at least {} to show its accuracy; "
                         "leave it out to have it follow the order",
                         stage, degree, order, needed));
    }
}

} // namespace polyvem
