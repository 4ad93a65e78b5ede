#include "framework/pipeline/stage.hpp"
#include "stages/components/bases.hpp"

namespace polyvem {

Basis Basis::read(const Node& node, Node& resolved) {
    const std::vector<std::string> names = {"orthonormal", "monomial"};
    const std::size_t choice = node.is_null() ? 0 : read_choice(node, names);
    resolved = names[choice];
    return {choice == 0};
}

POLYVEM_SETTING("basis", Basis, "Above order 1, the polynomials of face and cell moments: orthonormal or monomial");

} // namespace polyvem
