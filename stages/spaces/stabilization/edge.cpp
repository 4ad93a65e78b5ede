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

/// `dofi` is far too stiff in bending, even on round cells, so there is nothing for `auto` to choose.
struct EdgeForElasticity : FirstOrderEdge {
    static constexpr std::string_view only_in = "elasticity";
};

} // namespace

POLYVEM_STAGE("stabilization", "edge", FirstOrderEdge,
              "Differences along the edges, weighted so that flat cells and anisotropy do not lock");
POLYVEM_STAGE("stabilization", "edge", HigherOrderEdge,
              "Derivatives along the edges and faces, weighted so that flat cells and anisotropy do not lock");
POLYVEM_STAGE("stabilization", "auto", EdgeForElasticity, "The same as edge");

} // namespace polyvem
