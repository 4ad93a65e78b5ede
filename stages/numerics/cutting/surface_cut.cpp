#include "stages/numerics/cutting/surface_cut.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/numerics/cutting/cell_cuts.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/draft.hpp"
#include "stages/numerics/cutting/face_cuts.hpp"
#include "stages/numerics/cutting/missed_features.hpp"
#include "stages/numerics/cutting/projection.hpp"
#include "stages/numerics/cutting/slivers.hpp"
#include "stages/numerics/cutting/thin_features.hpp"
#include "stages/numerics/cutting/zeros.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::cutting {
namespace {

/// The steps, in the order in which they have to come:
/// 1. Give thin features vertices. Find the crossings on the edges, and slide vertices to them or split the edges.
/// 2. Split the faces along chords between the vertices on the surface, once for both of their cells.
/// 3. Split the cells, and close the pieces with caps.
/// 4. Merge slivers with their neighbours.
class SurfaceCutter {
public:
    SurfaceCutter(const Topology& topology, const Labels& labels, const Materials& materials, const SurfaceCut& cut)
        : topology_(topology),
          cut_(cut),
          mesh_(topology, labels, materials),
          level_(cut.surface.formula, topology),
          side_(topology.cells().size()) {}

    reshaping::Draft run(std::span<const reshaping::Surface> earlier) && {
        const Survey survey = survey_cells(topology_, level_.formula);
        round_to_zero(topology_, level_, find_cells_at_surface());
        settle_zeros(topology_, level_, survey.intricate);
        mark_thin_features(mesh_, level_, survey.intricate);
        const Array<CellId> met = find_cells_at_surface();
        const std::vector<Vec3> missed = find_missed_features(topology_, level_, survey, met);
        const std::vector<FaceId> faces = faces_at_surface(met);
        std::vector<Vec3> rough = resolve_crossings(mesh_, level_, faces, survey.intricate, cut_.snap);
        split_faces(mesh_, level_, faces);
        split_cells(met, survey.intricate);
        std::ranges::copy(find_broken_features(mesh_, level_, survey.intricate, faces_between_sides()),
                          std::back_inserter(rough));
        require_both_sides(missed, rough);
        warn_of_faults(missed, rough);
        project_new_vertices(mesh_, earlier, level_.formula.origin().key, &level_.formula);
        merge_slivers(mesh_, side_, std::move(slivers_));
        return draft();
    }

private:
    /// All other cells get their side.
    Array<CellId> find_cells_at_surface() {
        for_each(topology_.cells(), [&](CellId cell) {
            const std::span<const VertexId> vertices = topology_.cell_to_vertices[cell];
            const Sign first = level_.sign(vertices[0]);
            const auto is_alike = [&](VertexId vertex) { return level_.sign(vertex) == first; };
            bool has_one_sign = std::ranges::all_of(vertices, is_alike);
            if (has_one_sign && level_.is_thin_at(vertices)) {
                mesh_.for_each_face(cell, [&](FaceUse use) {
                    mesh_.for_each_corner(use.face,
                                          [&](VertexId vertex) { has_one_sign = has_one_sign && is_alike(vertex); });
                });
            }
            side_[cell] = has_one_sign ? first : Sign{0};
        });
        return select(topology_.cells(), [&](CellId cell) { return side_[cell] == 0; });
    }

    /// Each once.
    std::vector<FaceId> faces_at_surface(std::span<const CellId> cells) const {
        return collect<FaceId>(cells.size(), default_block, [&](auto first, auto last, auto& found) {
            for (const CellId cell : cells.subspan(first, last - first)) {
                std::ranges::copy_if(topology_.cell_to_faces[cell], std::back_inserter(found), [&](FaceId face) {
                    return topology_.owner[face] == cell || side_[topology_.owner[face]] != 0;
                });
            }
        });
    }

    void split_cells(std::span<const CellId> cells, std::span<const CellId> intricate) {
        Batches<CellPlan, CellPlanner>().run(
            cells,
            [&](CellId cell, CellPlan& plan, CellPlanner& planner) {
                planner.plan(mesh_, level_, cell, std::ranges::binary_search(intricate, cell), plan);
            },
            [&](CellId cell, CellPlan& plan) {
                side_[cell] = plan.side;
                uncut_.insert(uncut_.end(), plan.has_failed ? 1 : 0, cell);
                if (plan.side != 0) {
                    return;
                }
                for (const Hub& hub : plan.hubs) {
                    add_hub(hub, plan.cell);
                }
                const CellId first = mesh_.split_cell(cell, plan.cell.uses, plan.cell.vertices, plan.division);
                for (std::size_t piece = 0; piece < plan.division.pieces.size(); ++piece) {
                    side_.push_back(plan.division.pieces[piece].side);
                    if (is_kept(plan.division.pieces[piece].side) && is_sliver(plan.division, piece)) {
                        slivers_.push_back({CellId(first.index() + piece), plan.division.volume()});
                    }
                }
            });
    }

    void add_hub(const Hub& hub, LooseCell& cell) {
        std::vector<DividedMesh::Weighted> parts{{cell.vertices[hub.towards], hub.share}};
        for (const int corner : hub.rim) {
            parts.push_back({cell.vertices[corner], (1 - hub.share) / static_cast<double>(hub.rim.size())});
        }
        cell.vertices.push_back(mesh_.add_vertex(cell.points[cell.vertices.size()], parts));
        level_.value.push_back(0);
    }

    bool is_kept(Sign side) const { return side < 0 || cut_.keeps_both_sides; }

    void require_both_sides(const std::vector<Vec3>& missed, const std::vector<Vec3>& rough) const {
        const auto has_side = [&](Sign side) {
            return reduce(
                       mesh_.cells(), 0, [&](CellId cell) { return side_[cell] == side ? 1 : 0; }, larger) > 0;
        };
        const bool has_inside = has_side(-1);
        if (has_inside && has_side(1)) {
            return;
        }
        const FormulaOrigin& origin = level_.formula.origin();
        const char* outcome = has_inside || cut_.keeps_both_sides ? "nothing is cut" : "nothing is left";
        if (!rough.empty()) {
            throw InputError(
                origin.where,
                fmt::format("{}: {}, since the feature at {} is too thin for the cells of {}; take more cells",
                            origin.key, outcome, to_string(rough[0]), topology_.source));
        }
        std::string advice = "The inside is where it is negative, as in 'hypot(x, y, z) - 1' for a ball; check that "
                             "its zero lies in the mesh";
        if (!missed.empty()) {
            advice = fmt::format("It is at {}, between the vertices; take more cells", to_string(missed[0]));
        } else if (is_a_condition()) {
            advice = "It looks like a condition, which is 1 or 0. Give a formula that is negative inside: 'a - b' in "
                     "place of 'a < b'";
        }
        throw InputError(origin.where,
                         fmt::format("{}: {}, since the formula is not {} at any vertex of {}. {}", origin.key, outcome,
                                     has_inside ? "positive" : "negative", topology_.source, advice));
    }

    bool is_a_condition() const {
        const auto is_0_or_1 = [&](VertexId vertex) { return level_.value[vertex] == 0 || level_.value[vertex] == 1; };
        return level_.formula.has_branches() &&
               select(topology_.vertices(), is_0_or_1).size() == topology_.vertices().size();
    }

    void warn_of_faults(const std::vector<Vec3>& missed, const std::vector<Vec3>& rough) const {
        const std::string& key = level_.formula.origin().key;
        if (!missed.empty()) {
            warn(fmt::format(
                "{}: the cells miss features of the formula: in {} it changes sign between the vertices, as "
                "at {}. Take more cells",
                key, counted(std::ssize(missed), "cell"), to_string(missed.front())));
        }
        if (!rough.empty()) {
            warn(fmt::format(
                "{}: a feature of the formula is too thin for the cells in {}, as at {}. There it has holes or "
                "the wrong size, so the answer is for another shape. Take more cells",
                key, counted(std::ssize(rough), "place"), to_string(rough.front())));
        }
        if (!uncut_.empty()) {
            warn(
                fmt::format("{}: {} could not be cut, as at {}, and went to one side whole. There the surface has more "
                            "detail than the cells can follow; take more cells",
                            key, counted(std::ssize(uncut_), "cell"),
                            to_string(mesh_.position(topology_.cell_to_vertices[uncut_.front()][0]))));
        }
    }

    Array<FaceId> faces_between_sides() const {
        return select(mesh_.faces(), [&](FaceId face) {
            const std::array<CellId, 2>& cells = mesh_.cells_at(face);
            return mesh_.is_whole(face) && cells[1] != CellId::none() && side_[cells[0]] != side_[cells[1]];
        });
    }

    reshaping::Draft draft() {
        const Array<FaceId> between = faces_between_sides();
        std::vector<Label<CellId>> regions;
        if (cut_.keeps_both_sides) {
            for (const int side : {-1, 1}) {
                const Array<CellId> cells = select(mesh_.cells(), [&](CellId cell) { return side_[cell] == side; });
                regions.push_back({side < 0 ? inside_region : "outside", std::nullopt, {cells.begin(), cells.end()}});
            }
        }
        for_each(mesh_.cells(), [&](CellId cell) {
            if (mesh_.is_whole(cell) && !is_kept(side_[cell])) {
                mesh_.remove(cell);
            }
        });
        return draft_of(mesh_, {{cut_.surface.label, std::nullopt, {between.begin(), between.end()}}}, regions);
    }

    const Topology& topology_;
    const SurfaceCut& cut_;
    DividedMesh mesh_;
    LevelSet level_;
    Extended<CellId, Sign> side_; ///< 0 for a cell that was split.
    std::vector<Sliver> slivers_;
    std::vector<CellId> uncut_;
};

} // namespace

reshaping::Draft cut_along(const Topology& topology, const Labels& labels, const Materials& materials,
                           const SurfaceCut& cut, std::span<const reshaping::Surface> earlier) {
    return SurfaceCutter(topology, labels, materials, cut).run(earlier);
}

} // namespace polyvem::cutting
