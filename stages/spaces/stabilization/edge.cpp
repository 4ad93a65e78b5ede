#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/spaces/stabilization/edge_forms.hpp"
#include "stages/spaces/stabilization/scale.hpp"

namespace polyvem {
namespace {

template <class Forms, const OnlyFor& Orders>
struct EdgeStabilization : ScaledStabilization {
    static constexpr OnlyFor only_for = Orders;

    void operator()(const Forms& forms, CellStabilization& stabilization) const {
        stabilization = edge_or_dofi(
            forms, [](CellId) { return true; }, scale);
    }
};

using FirstOrderEdge = EdgeStabilization<FirstOrderEdgeForms, first_order>;
using HigherOrderEdge = EdgeStabilization<HigherOrderEdgeForms, higher_orders>;

} // namespace

POLYVEM_STAGE("stabilization", "edge", FirstOrderEdge,
              "Differences along the edges, weighted so that flat cells and anisotropy do not lock");
POLYVEM_STAGE("stabilization", "edge", HigherOrderEdge,
              "Derivatives along the edges and faces, weighted so that flat cells and anisotropy do not lock");

} // namespace polyvem
