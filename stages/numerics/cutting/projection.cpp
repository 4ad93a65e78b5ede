#include "stages/numerics/cutting/projection.hpp"

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/cutting/collect.hpp"
#include "stages/numerics/cutting/deformation.hpp"
#include "stages/numerics/cutting/moves.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/cutting/surface_cut.hpp"
#include "stages/numerics/label_sets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace polyvem::cutting {
namespace {

/// A bit for each surface.
using SurfaceSet = std::uint32_t;

Column<FaceId, SurfaceSet> surfaces_of_faces(const DividedMesh& mesh, std::span<const reshaping::Surface> surfaces) {
    POLYVEM_ASSERT(surfaces.size() <= 32);
    const Labels& labels = mesh.labels();
    Column<FaceId, SurfaceSet> sets(mesh.faces().size(), 0);
    for (std::size_t label = 0; label < labels.boundaries.size(); ++label) {
        const auto surface = std::ranges::find(surfaces, labels.boundaries[label].name, &reshaping::Surface::label);
        if (surface == surfaces.end()) {
            continue;
        }
        for (const FaceId face : labelling::faces_with_label(mesh.topology(), labels, label)) {
            mesh.for_each_piece(FaceUse{face, false},
                                [&](FaceUse piece) { sets[piece.face] |= 1U << (surface - surfaces.begin()); });
        }
    }
    return sets;
}

/// Beside the faces of the topology: 1 or -1 as the formula rises along the normal of one on a surface, or against it.
Column<FaceId, Sign> rises_across_faces(const DividedMesh& mesh) {
    const Topology& topology = mesh.topology();
    Column<CellId, bool> is_inside(topology.cells().size(), false);
    for (const Label<CellId>& region : mesh.labels().regions) {
        if (region.name == inside_region) {
            std::ranges::for_each(region.members, [&](CellId cell) { is_inside[cell] = true; });
        }
    }
    Column<FaceId, Sign> rise(topology.faces().size());
    for_each(topology.faces(), [&](FaceId face) {
        rise[face] = topology.neighbour[face] == CellId::none() || is_inside[topology.owner[face]] ? 1 : -1;
    });
    return rise;
}

/// Finds the common zero of some formulas, by steps that each serve one of them.
class ZeroFinder {
public:
    ZeroFinder(const Vec3& start, double reach) : start_(start), reach_(reach) {}

    /// The zero that is meant has a normal near `outward`, if that is not zero.
    void add(const Formula& formula, const Vec3& outward) {
        equations_.push_back({&formula, outward, gradient_at(formula, start_, 1e-3 * reach_), {}});
    }

    /// At first the steps are Newton's, with the gradients at the start. Those lead astray if a formula jumps, is steep
    /// or flat, or if the other side of a thin feature is nearer. From now on, each step searches along its line.
    bool turn_to_searching() {
        is_searching_ = true;
        for (Equation& equation : equations_) {
            const std::optional<double> distance =
                equation.outward == Vec3{} ? 0 : find_rise(*equation.formula, start_, equation.outward, farthest());
            if (!distance) {
                return false;
            }
            equation.distance = *distance;
            equation.gradient = normal_at(*equation.formula, start_ + *distance * equation.outward, reach_);
        }
        return true;
    }

    bool faces_the_right_way() const {
        return std::ranges::none_of(
            equations_, [](const Equation& equation) { return face_apart(unit(equation.gradient), equation.outward); });
    }

    double tolerance() const { return 1e-13 * reach_ + rounding_at(start_); }

    bool is_within(double distance) const {
        return std::ranges::all_of(equations_, [&](const Equation& equation) {
            const double value = is_searching_ ? equation.distance : value_at(*equation.formula, start_);
            return std::abs(value) <= (distance + tolerance()) * norm(equation.gradient);
        });
    }

    /// Gives each formula a direction that changes no earlier one. Returns the least cosine between a direction and its
    /// gradient, which is small if the surface is hard to reach.
    double aim(Freedom freedom) {
        double least = 1;
        for (Equation& equation : equations_) {
            const Vec3 normal = unit(equation.gradient);
            equation.direction = unit(freedom.allowed_part(normal));
            const double cosine = norm(freedom.allowed_part(normal));
            least = cosine >= least ? least : cosine;
            freedom.forbid(normal);
        }
        return least;
    }

    std::optional<Vec3> solve() const {
        Vec3 point = start_;
        for (int iteration = 0; iteration < 100 && norm(point - start_) < farthest(); ++iteration) {
            double longest = 0;
            for (const Equation& equation : equations_) {
                const double slope = dot(equation.gradient, equation.direction);
                const std::optional<double> step =
                    is_searching_ ? find_rise(*equation.formula, point, equation.direction, farthest())
                                  : -value_at(*equation.formula, point) / slope;
                if (!step) {
                    return std::nullopt;
                }
                point += *step * equation.direction;
                longest += std::abs(*step * slope) / norm(equation.gradient);
            }
            if (longest <= tolerance() || (is_searching_ && equations_.size() == 1)) {
                return point;
            }
        }
        return std::nullopt;
    }

private:
    struct Equation {
        const Formula* formula;
        Vec3 outward;
        Vec3 gradient; ///< While searching, the unit normal of the zero.
        Vec3 direction;
        double distance = 0; ///< While searching, from the start to the zero.
    };

    double farthest() const { return 4 * reach_; }

    Vec3 start_;
    double reach_;
    bool is_searching_ = false;
    std::vector<Equation> equations_;
};

/// Where a vertex with these corners should go. It stays if it is `near_enough` to the zero.
std::optional<Goal> find_goal(const DividedMesh& mesh, VertexId vertex, std::span<const Corner> corners,
                              const Column<FaceId, SurfaceSet>& of_face, double near_enough, ZeroFinder& finder) {
    const Goal stay{vertex, mesh.position(vertex), mesh.position(vertex)};
    if (finder.is_within(near_enough)) {
        return stay;
    }
    Freedom freedom(mesh, corners, [&](FaceId face) { return of_face[face] != 0; });
    const auto solve = [&] {
        return finder.faces_the_right_way() && finder.aim(freedom) > 1e-3 ? finder.solve() : std::nullopt;
    };
    std::optional<Vec3> nearest = solve();
    if (!nearest && finder.turn_to_searching()) {
        if (finder.is_within(near_enough)) {
            return stay;
        }
        nearest = solve();
    }
    if (!nearest) {
        return std::nullopt;
    }
    for (const Corner& corner : corners) { // Other faces stay flat too, if that is no long way round.
        Freedom less = freedom;
        less.forbid(corner.normal);
        freedom = of_face[corner.face] == 0 && finder.aim(less) > 0.7 ? less : freedom;
    }
    finder.aim(freedom);
    return Goal{vertex, finder.solve().value_or(*nearest), *nearest};
}

} // namespace

void project_new_vertices(DividedMesh& mesh, std::span<const reshaping::Surface> surfaces, std::string_view key,
                          const Formula* stay_on) {
    if (surfaces.empty()) {
        return;
    }
    const Column<FaceId, SurfaceSet> of_face = surfaces_of_faces(mesh, surfaces);
    Column<VertexId, SurfaceSet> of_vertex(mesh.vertices().size(), 0);
    const auto is_new = [&](VertexId vertex) { return vertex.index() >= mesh.topology().vertices().size(); };
    std::vector<VertexId> vertices;
    for (const FaceId face : mesh.faces()) {
        if (of_face[face] != 0) {
            mesh.for_each_corner(face, [&](VertexId vertex) {
                if (stay_on == nullptr || is_new(vertex)) {
                    vertices.insert(vertices.end(), of_vertex[vertex] == 0 ? 1 : 0, vertex);
                    of_vertex[vertex] |= of_face[face];
                }
            });
        }
    }
    const Corners corners(
        mesh, [](FaceId /*face*/) { return true; }, [&](VertexId vertex) { return of_vertex[vertex] != 0; });
    const Column<FaceId, Sign> rise = rises_across_faces(mesh);

    const auto goal_of = [&](VertexId vertex) -> std::optional<Goal> {
        double reach = 0;
        for (const Corner& corner : corners.at(vertex)) {
            for (const VertexId end : corner.beside) {
                reach = std::max(reach, norm(mesh.position(end) - mesh.position(vertex)));
            }
        }
        ZeroFinder finder(mesh.position(vertex), reach);
        for (std::size_t i = 0; i < surfaces.size(); ++i) {
            if ((of_vertex[vertex] >> i & 1) != 0) {
                Vec3 outward{};
                for (const Corner& corner : corners.at(vertex)) {
                    if ((of_face[corner.face] >> i & 1) != 0) {
                        outward += rise[mesh.source_of(corner.face)] * corner.normal;
                    }
                }
                finder.add(surfaces[i].formula, unit(outward));
            }
        }
        if (stay_on != nullptr) {
            finder.add(*stay_on, {});
        }
        return find_goal(mesh, vertex, corners.at(vertex), of_face, is_new(vertex) ? 0 : 1e-5 * reach, finder);
    };
    std::vector<std::optional<Goal>> found(vertices.size());
    for_each_index(
        vertices.size(), [&](std::size_t i) { found[i] = goal_of(vertices[i]); }, short_block);

    std::vector<Goal> goals;
    goals.reserve(vertices.size());
    for (std::size_t i = 0; i < vertices.size(); ++i) {
        goals.push_back(found[i].value_or(Goal{vertices[i], mesh.position(vertices[i]), mesh.position(vertices[i])}));
    }
    deform(mesh, goals, stay_on != nullptr ? Others::stay : Others::give_way);

    std::vector<Vec3> left;
    for (std::size_t i = 0; i < vertices.size(); ++i) {
        const Vec3& place = mesh.position(vertices[i]);
        const double gap = std::min(norm(place - goals[i].place), norm(place - goals[i].second_choice));
        if (!found[i] || gap > rounding_at(place)) {
            left.push_back(place);
        }
    }
    if (left.empty()) {
        return;
    }
    const std::string what =
        fmt::format("{}: {} of {} vertices on a curved surface could not be moved onto it, as at {}, "
                    "since there it has a sharp edge or a thin feature, or a cell would be tangled",
                    key, left.size(), vertices.size(), to_string(left.front()));
    // A cut only leaves them as near to the surface as its faces are. A refinement was meant to get nearer.
    if (stay_on != nullptr) {
        note(what);
    } else {
        warn(what + ". So the answer is for another shape, and no estimate of the error shows that. Start "
                    "from more cells");
    }
}

} // namespace polyvem::cutting
