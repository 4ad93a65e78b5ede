#include "framework/pipeline/stage.hpp"
#include "framework/pipeline/steps.hpp"
#include "stages/components/adaptivity.hpp"
#include "stages/numerics/cutting/refine.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::adaptivity {
namespace {

Array<std::uint8_t> cuts_of(const Decision& decision, const Topology& whole) {
    Array<std::uint8_t> cuts(whole.cells().size());
    for_each(whole.cells(), [&](CellId cell) {
        const std::int64_t number = whole.cell_number[cell];
        const auto found = std::ranges::lower_bound(decision.cells, number, {}, &Decision::Cell::number);
        cuts[cell.index()] = found != decision.cells.end() && found->number == number ? found->cuts : 0;
    });
    return cuts;
}

/// Collective.
reshaping::Refined refined_by(const Decision& decision, const reshaping::Connected& from) {
    const auto make = [&](const Topology& whole, const Labels& labels) {
        return cutting::refine(whole, labels, from.earlier, cuts_of(decision, whole), "adapt");
    };
    reshaping::Refined refined;
    rank_count() == 1 ? reshaping::reshape_connected(from, "adapt", refined, make)
                      : reshaping::reshape(from.given, from.earlier, "adapt", refined, make);
    return refined;
}

/// So that the next step does not make them again.
template <class... Meshes>
void hand_on(const World& inputs, World& next) {
    for (const AnyComponent* mesh : {inputs.find(component_type<Meshes>)...}) {
        if (mesh != nullptr) {
            next.put({mesh->type, mesh->data, AnyComponent::Origin::usual_stage});
        }
    }
}

struct ReferenceNextMesh {
    void operator()(const Decision& decision, const run_steps::Position* position, const Mesh& given,
                    const reshaping::Last& last, const Topology& topology, const Labels& labels, const World& inputs,
                    run_steps::Handover& handover) const {
        const std::size_t step = position != nullptr ? position->step : 0;
        const std::size_t cells = topology.cells_of_all_ranks();
        if (step > 0 && is_first_rank() && cells != last.reshaped->mesh.element_to_sides.size()) {
            throw RunError("adapt: the topology is not that of the refined mesh; it must not be provided, and a stage "
                           "that writes it has to read reshaping::Last");
        }
        const auto end = [&](const std::string& by, const std::string& reason) {
            handover.figures.set("adapt.ended_by", by);
            handover.why_ended = fmt::format("adapt: ended after {}, since {}", counted(step + 1, "step"), reason);
        };
        handover.progress = decision.progress;
        handover.figures.set("adapt.step", step);
        if (!decision.why_ended.empty()) {
            end(decision.ended_by, decision.why_ended);
            return;
        }
        World made;
        const auto& refined = made.put(refined_by(decision, {given, last.reshaped, topology, labels}));
        if (!on_any_rank(refined.mesh.element_to_sides.size() > cells)) {
            end("next_mesh", "none of the marked cells can be cut");
            return;
        }
        handover.figures.set("adapt.marked", over_ranks(decision.cells.size()));
        hand_on<Mesh, reshaping::Converted, reshaping::Shaped, reshaping::Cut>(inputs, handover.components);
        hand_on<reshaping::Refined>(made, handover.components);
    }
};

} // namespace

POLYVEM_STAGE("next_mesh", "reference", ReferenceNextMesh, "Cuts the marked cells by planes, on the first rank");

} // namespace polyvem::adaptivity
