#include "framework/expression/formula_batch.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/numerics/cutting/cell_boxes.hpp"
#include "stages/numerics/cutting/refine.hpp"
#include "stages/numerics/cutting/surface_stage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace polyvem::cutting {

/// The value of `mesh.refine`.
struct RefineRequest {
    Node where; ///< Null for everywhere.
    std::int64_t times = 1;
};

} // namespace polyvem::cutting

template <>
struct polyvem::OptionType<polyvem::cutting::RefineRequest> {
    static std::string name() { return "integer, or {where: formula, times: integer}"; }

    static cutting::RefineRequest read(const Node& node) {
        cutting::RefineRequest request;
        if (!node.is_scalar()) {
            check_keys(node, {"where", "times"});
        }
        if (const Node* where = node.find("where"); where != nullptr && !where->is_null()) {
            request.where = *where;
            cutting::formula_at(*where, "mesh.refine.where");
        }
        if (const Node* times = node.is_scalar() ? &node : node.find("times")) {
            request.times = read_integer(*times);
            if (request.times < 0 || request.times > 100) {
                times->fail("must be from 0 to 100, found " + times->text());
            }
        }
        return request;
    }

    static Node write(const cutting::RefineRequest& request) {
        Node node = Node::map({{"times", request.times}});
        if (!request.where.is_null()) {
            node.at("where") = request.where;
        }
        return node;
    }
};

namespace polyvem::cutting {
namespace {

/// That of every other `where`, but well below the size of the smallest cell. Otherwise refining towards a point would
/// at last take all the cells around it.
double tolerance_of_equality(const Topology& topology) {
    const auto extent_of = [](const BoundingBox& box) { return std::max({box.size().x, box.size().y, box.size().z}); };
    const auto size_of = [&](CellId cell) { return extent_of(box_round(topology, cell)); };
    const BoundingBox whole = box_round(topology);
    const double smallest = reduce(topology.cells(), BoundingBox::far, size_of, smaller);
    return std::max(std::min(1e-6 * extent_of(whole), 0.01 * smallest),
                    4 * std::max(rounding_at(whole.lower), rounding_at(whole.upper)));
}

/// The cells at one of whose vertices, or at whose middle, the condition holds. The user wrote it as `entry`.
Array<std::uint8_t> cuts_where(const Topology& topology, const Formula& condition, const Node& entry) {
    const FormulaBatch batch({condition.with_equality_tolerance(tolerance_of_equality(topology))});
    const auto evaluate = [&]<class EntityId>(const VectorColumn<EntityId>& at) {
        Column<EntityId, double> values(at.size());
        for_each_block(at.ids(), [&](IdRange<EntityId> block) {
            const EntityId first(block.first());
            batch.evaluate(std::array{&at.x[first], &at.y[first], &at.z[first]}, std::array{&values[first]},
                           block.size());
        });
        for (const EntityId id : at.ids()) {
            if (values[id] != 0 && values[id] != 1) {
                entry.fail(fmt::format("expected a condition, which is 0 or 1, but it is {:.3g} at {}; to refine where "
                                       "a formula is negative, add '< 0'",
                                       values[id], to_string(at[id])));
            }
        }
        return values;
    };
    VectorColumn<CellId> middles(topology.cells().size());
    for_each(topology.cells(), [&](CellId cell) { middles.set(cell, middle_of_cell(topology, cell)); });
    const Column<VertexId, double> at_vertex = evaluate(topology.position);
    const Column<CellId, double> at_middle = evaluate(middles);
    Array<std::uint8_t> cuts(topology.cells().size());
    for_each(topology.cells(), [&](CellId cell) {
        const auto holds_at = [&](VertexId vertex) { return at_vertex[vertex] != 0; };
        const bool is_marked = at_middle[cell] != 0 || std::ranges::any_of(topology.cell_to_vertices[cell], holds_at);
        cuts[cell.index()] = is_marked ? cuts_to_halve : 0;
    });
    return cuts;
}

struct ReferenceRefinement {
    RefineRequest refine;

    static void describe(Options<ReferenceRefinement>& options) {
        options.add("refine", &ReferenceRefinement::refine,
                    "How often to halve the size of the cells, and the condition that picks them");
    }

    void operator()(const Mesh& given,
                    const reshaping::LastOf<reshaping::Converted, reshaping::Shaped, reshaping::Cut>& last,
                    reshaping::Refined& result) const {
        const Formula where = refine.where.is_null() ? Formula(1) : formula_at(refine.where, "mesh.refine.where");
        const auto refine_once = [&](const reshaping::Reshaped* earlier) {
            reshaping::reshape(given, earlier, "mesh.refine", result,
                               [&](const Topology& topology, const Labels& labels) {
                                   const Array<std::uint8_t> cuts =
                                       cuts_where(topology, refine.times > 0 ? where : Formula(0), refine.where);
                                   check_marks(topology, std::ranges::count(cuts, cuts_to_halve));
                                   return cutting::refine(topology, labels, earlier, cuts, "mesh.refine");
                               });
        };
        refine_once(last.reshaped);
        for (std::int64_t step = 1; step < refine.times; ++step) {
            const reshaping::Reshaped before = std::exchange(result, {});
            refine_once(&before);
        }
    }

    void check_marks(const Topology& topology, std::size_t marked) const {
        if (marked == 0 && refine.times > 0) {
            refine.where.fail(
                fmt::format("nothing is refined, since the condition holds at no vertex and in the middle "
                            "of no cell of {}",
                            topology.source));
        }
    }
};

} // namespace

POLYVEM_STAGE("refine", "reference", ReferenceRefinement,
              "Cuts each cell by planes into eight; its neighbours gain faces");

} // namespace polyvem::cutting
