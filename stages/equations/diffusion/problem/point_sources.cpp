#include "stages/equations/diffusion/problem/point_sources.hpp"

#include "framework/config/scalars.hpp"

namespace polyvem {

std::vector<Problem::PointSource> read_point_sources(const Node* list, const FormulaReader& formulas) {
    std::vector<Problem::PointSource> sources;
    if (list == nullptr) {
        return sources;
    }
    for (const Node& entry : read_list(*list)) {
        check_keys(entry, {"at", "strength"});
        const Node* at = entry.find("at");
        const Node* strength = entry.find("strength");
        if (at == nullptr || strength == nullptr) {
            entry.fail("a point source needs 'at' and 'strength', as in {at: [0.5, 0.5, 0.5], strength: 1}");
        }
        const std::vector<Node>& place = at->children();
        if (!at->is_list() || place.size() != 3) {
            at->fail("expected a point of three numbers, such as [0.5, 0.5, 0.5]");
        }
        sources.push_back({{formulas.number(place[0]), formulas.number(place[1]), formulas.number(place[2])},
                           formulas.number(*strength),
                           *at});
    }
    return sources;
}

} // namespace polyvem
