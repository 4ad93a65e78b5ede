#include "framework/pipeline/stage.hpp"
#include "stages/components/problem.hpp"

namespace polyvem {

Order Order::read(const Node& node, Node& resolved) {
    Order order;
    if (!node.is_null()) {
        order.value = OptionType<int>::read(node);
        if (order.value < 1) {
            node.fail("must be at least 1, found " + node.text());
        }
    }
    resolved = order.value;
    return order;
}

POLYVEM_SETTING("order", Order, "The polynomial order of the method");

} // namespace polyvem
