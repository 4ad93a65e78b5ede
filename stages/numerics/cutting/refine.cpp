#include "stages/numerics/cutting/refine.hpp"

#include "framework/parallel/machine.hpp"
#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/draft.hpp"
#include "stages/numerics/cutting/planes.hpp"
#include "stages/numerics/cutting/polygon_splitter.hpp"
#include "stages/numerics/cutting/projection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace polyvem::cutting {
namespace {

/// How one cell is to be cut.
struct Bisection {
    struct Crossing {
        int from;
        int to;
        double share;
    };

    LooseCell cell;
    std::vector<Crossing> crossings; ///< Their points follow those of the cell.
    Loops faces;                     ///< The pieces of the cell's faces.
    std::vector<int> faces_end;      ///< For each face of the cell, where its pieces end.
    Division division;
    bool is_possible = false;
};

class Bisector {
public:
    void plan(const DividedMesh& mesh, CellId cell, Bisection& plan) {
        mesh.read(cell, plan.cell);
        const std::span<const Plane> planes = finder_.find(plan.cell.points, plan.cell.faces);
        plan.is_possible = false;
        constexpr double fewest_numbers_across = 1e4;
        if (!(finder_.size() > fewest_numbers_across * rounding_at(plan.cell.points[0]))) {
            return;
        }
        // A plane may also chip a corner off a cell that is not convex, which only the cut itself shows.
        constexpr double ample_share = 0.1;
        const Plane* best = nullptr;
        double best_score = 0;
        for (const Plane& plane : planes) {
            if (plane.score <= best_score || !cut(plane, plan)) {
                continue;
            }
            const double share =
                std::ranges::min(plan.division.pieces, {}, &Division::Piece::volume).volume / plan.division.volume();
            if (share >= ample_share) {
                plan.is_possible = true;
                return;
            }
            if (const double score = plane.score * share / ample_share; score > best_score) {
                best_score = score;
                best = &plane;
            }
        }
        plan.is_possible = best != nullptr && cut(*best, plan);
    }

private:
    bool cut(const Plane& plane, Bisection& plan) {
        const std::span<const double> heights = finder_.heights_over(plane);
        points_ = plan.cell.points;
        signs_.resize(heights.size());
        std::ranges::transform(heights, signs_.begin(), sign_of);
        plan.crossings.clear();
        plan.faces.clear();
        plan.faces_end.clear();
        for (int face = 0; face < plan.cell.faces.size(); ++face) {
            loop_.clear();
            for_each_edge(plan.cell.faces[face], [&](int from, int to) {
                if (signs_[from] * signs_[to] < 0) {
                    loop_.push_back(crossing_on(std::min(from, to), std::max(from, to), heights, plan));
                }
                loop_.push_back(to);
            });
            if (!polygon_splitter_.split(points_, signs_, loop_, plan.faces)) {
                return false;
            }
            plan.faces_end.push_back(plan.faces.size());
        }
        const auto side_behind = [&](const Vec3& /*middle*/, const Vec3& area) {
            return sign_of(-dot(area, plane.normal));
        };
        const auto leave_flat = [](const HalfEdges& /*edges*/, Loops& /*caps*/) { return true; };
        const auto normal_of = [&](const Vec3& /*point*/) { return plane.normal; };
        return cell_splitter_.split(points_, signs_, plan.faces, side_behind, normal_of, leave_flat, plan.division);
    }

    int crossing_on(int from, int to, std::span<const double> heights, Bisection& plan) {
        const auto known = std::ranges::find_if(
            plan.crossings, [&](const Bisection::Crossing& other) { return other.from == from && other.to == to; });
        const int point = static_cast<int>(std::ssize(heights) + (known - plan.crossings.begin()));
        if (known == plan.crossings.end()) {
            const double share = heights[from] / (heights[from] - heights[to]);
            plan.crossings.push_back({from, to, share});
            points_.push_back(points_[from] + share * (points_[to] - points_[from]));
            signs_.push_back(0);
        }
        return point;
    }

    PlaneFinder finder_;
    PolygonSplitter polygon_splitter_;
    CellSplitter cell_splitter_;
    std::vector<Vec3> points_;
    std::vector<Sign> signs_;
    std::vector<int> loop_;
};

/// Cuts in rounds. The cells of a round share no vertex, so each is planned alone, and sees all earlier cuts.
class Refiner {
public:
    struct Task {
        CellId cell;
        int cuts;
    };

    explicit Refiner(DividedMesh& mesh) : mesh_(mesh), rounds_at_(mesh.vertices().size(), 0) {}

    /// Returns the cells that could not be cut.
    std::vector<CellId> run(std::vector<Task> tasks) && {
        for (; !tasks.empty(); tasks = std::exchange(pieces_, {})) {
            // Consecutive cells are close together, so the rounds of a stretch find their data in the cache.
            constexpr std::size_t stretch = 16384;
            for (std::size_t first = 0; first < tasks.size(); first += stretch) {
                const std::span<const Task> some = std::span(tasks).subspan(first);
                waiting_.assign(some.begin(), some.begin() + std::min<std::ptrdiff_t>(stretch, std::ssize(some)));
                while (!waiting_.empty()) {
                    run_rounds();
                }
            }
            std::ranges::stable_sort(pieces_, {}, [&](const Task& task) { return mesh_.source_of(task.cell); });
        }
        return std::move(left_);
    }

private:
    /// A bit for each round.
    using Rounds = std::uint64_t;

    /// Gives each waiting cell the first round that none of its vertices has. That holds through the cuts, since cells
    /// that share a new vertex shared an old one. A cell that finds no round goes on waiting.
    void assign_rounds() {
        corners_.clear();
        std::erase_if(waiting_, [&](const Task& task) {
            const auto first = std::ssize(corners_);
            Rounds taken = 0;
            mesh_.for_each_face(task.cell, [&](FaceUse use) {
                mesh_.for_each_corner(use.face, [&](VertexId vertex) {
                    corners_.push_back(vertex);
                    taken |= rounds_at_[vertex];
                });
            });
            const std::size_t round = std::countr_one(taken);
            if (round == due_.size()) {
                return false;
            }
            std::for_each(corners_.begin() + first, corners_.end(),
                          [&](VertexId vertex) { rounds_at_[vertex] |= Rounds{1} << round; });
            due_[round].push_back(task);
            return true;
        });
        std::ranges::for_each(corners_, [&](VertexId vertex) { rounds_at_[vertex] = 0; });
    }

    void run_rounds() {
        assign_rounds();
        for (std::vector<Task>& tasks : due_) {
            batches_.run(
                std::span<const Task>(tasks),
                [&](const Task& task, Bisection& plan, Bisector& bisector) { bisector.plan(mesh_, task.cell, plan); },
                [&](const Task& task, Bisection& plan) { commit(task, plan); });
            tasks.clear();
        }
    }

    void commit(const Task& task, Bisection& plan) {
        if (!plan.is_possible) {
            left_.push_back(task.cell);
            return;
        }
        std::vector<VertexId>& vertices = plan.cell.vertices;
        for (const auto& [from, to, share] : plan.crossings) {
            vertices.push_back(mesh_.split_edge(vertices[from], vertices[to], share));
            rounds_at_.push_back(0);
        }
        uses_.clear();
        for (std::size_t face = 0; face < plan.cell.uses.size(); ++face) {
            const FaceUse use = plan.cell.uses[face];
            const int first = static_cast<int>(uses_.size());
            const int last = plan.faces_end[face];
            const FaceId piece = last - first > 1 ? mesh_.split_face(use, vertices, plan.faces, first, last) : use.face;
            for (int i = 0; i < last - first; ++i) {
                uses_.push_back({FaceId(piece.value + i), use.reversed});
            }
        }
        const CellId first = mesh_.split_cell(task.cell, uses_, vertices, plan.division);
        for (std::size_t piece = 0; task.cuts > 1 && piece < plan.division.pieces.size(); ++piece) {
            pieces_.push_back({CellId(first.index() + piece), task.cuts - 1});
        }
    }

    DividedMesh& mesh_;
    Extended<VertexId, Rounds> rounds_at_; ///< In which a cell with this vertex is cut.
    Batches<Bisection, Bisector> batches_;
    std::vector<Task> waiting_;
    std::array<std::vector<Task>, std::numeric_limits<Rounds>::digits> due_; ///< By round.
    std::vector<Task> pieces_;                                               ///< To be cut again.
    std::vector<CellId> left_;
    std::vector<VertexId> corners_;
    std::vector<FaceUse> uses_;
};

void require_room_for_pieces(const Topology& topology, std::span<const std::uint8_t> cuts, std::string_view key) {
    constexpr double bytes_for_a_corner = 40;
    double cells = 0;
    for (const std::uint8_t count : cuts) {
        cells += std::ldexp(1.0, count);
    }
    const double needed = bytes_for_a_corner * cells * static_cast<double>(topology.corner_to_slot.values.size()) /
                          static_cast<double>(topology.cells().size());
    if (const double installed = detail::total_memory(); installed > 0 && needed > installed) {
        throw RunError(fmt::format("{}: making {:.0f} cells takes about {}, and this machine has {}", key, cells,
                                   detail::memory_text(needed), detail::memory_text(installed)));
    }
}

} // namespace

reshaping::Draft refine(const Topology& topology, const Labels& labels, const reshaping::Reshaped* earlier,
                        std::span<const std::uint8_t> cuts, std::string_view key) {
    POLYVEM_ASSERT(cuts.size() == topology.cells().size());
    require_room_for_pieces(topology, cuts, key);
    std::vector<Refiner::Task> tasks;
    for (const CellId cell : topology.cells()) {
        if (cuts[cell.index()] > 0) {
            tasks.push_back({cell, cuts[cell.index()]});
        }
    }
    const std::span<const reshaping::Surface> surfaces =
        earlier != nullptr ? earlier->surfaces : std::span<const reshaping::Surface>();
    // Vertices move only to get to a surface.
    DividedMesh mesh(topology, labels,
                     surfaces.empty() ? Materials() : materials_of(earlier->borders, earlier->mesh, earlier, topology));
    if (tasks.empty()) {
        return draft_of(mesh);
    }
    if (const std::vector<CellId> left = Refiner(mesh).run(std::move(tasks)); !left.empty()) {
        LooseCell first;
        mesh.read(left.front(), first);
        warn(fmt::format("{}: {} could not be refined, as at {}: too small for the rounding of coordinates, or tangled",
                         key, counted(std::ssize(left), "cell"), to_string(first.points[0])));
    }
    project_new_vertices(mesh, surfaces, key);
    return draft_of(mesh);
}

} // namespace polyvem::cutting
