#include "stages/mesh/generators/grid.hpp"

#include "framework/support/log.hpp"
#include "stages/mesh/generators/filling.hpp"
#include "stages/mesh/generators/grid_lines.hpp"
#include "stages/mesh/generators/lattice.hpp"
#include "stages/mesh/generators/open_sides.hpp"
#include "stages/mesh/generators/random.hpp"

#include <fmt/core.h>

#include <optional>

namespace polyvem {
namespace {

/// Every tetrahedron of four corners of a cube is at least 1/sqrt(3) thick. So none can turn inside out while the
/// corners move by less than half of that.
constexpr double safe_grid_reach = 0.28;

template <class EntityId>
Rows<EntityId> rows_of_one_size(std::size_t count, std::size_t size) {
    Array<Offset> offsets(count + 1);
    for_each_index(count + 1, [&](std::size_t row) { offsets[row] = row * size; });
    return Rows<EntityId>(std::move(offsets));
}

/// The face of the cube in which a side lies, as the code of a wall.
std::optional<std::uint32_t> cube_face_of(const std::vector<int>& side) {
    for (int axis = 0; axis < 3; ++axis) {
        const int level = side[0] >> axis & 1;
        if (std::all_of(side.begin(), side.end(), [&](int corner) { return (corner >> axis & 1) == level; })) {
            return wall_code(axis, level == 1);
        }
    }
    return std::nullopt;
}

/// A part of the cubes of one box.
class GridPart {
public:
    GridPart(const GridAxes& axes, const Box& box, const Part& part)
        : axes_(axes),
          origin_{axes[0].line_at(box.low.x), axes[1].line_at(box.low.y), axes[2].line_at(box.low.z)},
          n_{axes[0].cubes_across(box, 0), axes[1].cubes_across(box, 1), axes[2].cubes_across(box, 2)},
          part_(part),
          cubes_(Lattice::of_cubes(n_)),
          corners_(Lattice::of_corners(n_)),
          first_cube_(part.first(cubes_.size())),
          cube_count_(part.size(cubes_.size())) {
        require_one_for_each_rank(part, cubes_.size(), "cube");
        if (part.count > 1) {
            find_used_corners();
        }
    }

    std::size_t first_cube() const { return first_cube_; }

    /// `reach` is the longest random move, in edges of a cube.
    void make_points(Mesh& mesh, const GeneratorOptions& options, double reach) const {
        mesh.points = VectorColumn<PointId>(is_whole() ? corners_.size() : used_corners_.size());
        mesh.part.point_key = Column<PointId, PointKey>(used_corners_.size());
        mesh.point_number = Column<PointId, std::int64_t>(used_corners_.size());
        const auto place_point = [&](PointId point, std::uint32_t number, const LatticeIndex& corner) {
            const LatticeIndex lines{origin_[0] + corner[0], origin_[1] + corner[1], origin_[2] + corner[2]};
            Vec3 move{};
            if (reach > 0) {
                // A corner that two boxes have must move alike in both.
                PointKey key{number};
                if (options.has_several_boxes()) {
                    std::ranges::copy(lines, key.begin());
                }
                move = reach * KeyedRandom(options.seed, KeyedRandom::Purpose::perturbation, key).in_unit_ball();
            }
            mesh.points.set(point, {axes_[0].position(lines[0], move.x), axes_[1].position(lines[1], move.y),
                                    axes_[2].position(lines[2], move.z)});
        };
        for_each_block(mesh.points.size(), default_block, [&](std::size_t first, std::size_t last) {
            if (is_whole()) {
                for (std::size_t point = first; const LatticeIndex& corner : corners_.places(first, last)) {
                    place_point(PointId(point), point, corner);
                    ++point;
                }
                return;
            }
            for (std::size_t point = first; point < last; ++point) {
                const auto& [number, corner] = used_corners_[point];
                place_point(PointId(point), number, corner);
                mesh.part.point_key[PointId(point)] = {number};
                mesh.point_number[PointId(point)] = number;
            }
        });
    }

    OpenSides make_cells(Mesh& mesh, const CubePattern& pattern) const {
        const std::size_t sides = pattern.sides.size();
        mesh.element_to_sides = rows_of_one_size<ElementId>(cube_count_ * pattern.cells, sides / pattern.cells);
        mesh.side_to_points =
            Ragged<SideId, PointId>(rows_of_one_size<SideId>(cube_count_ * sides, pattern.sides[0].size()));
        std::vector<int> side_corners;
        std::vector<std::optional<std::uint32_t>> cube_faces;
        for (const std::vector<int>& side : pattern.sides) {
            side_corners.insert(side_corners.end(), side.begin(), side.end());
            cube_faces.push_back(cube_face_of(side));
        }

        OpenSides open_sides(block_count(cube_count_, default_block));
        for_each_block(cube_count_, default_block, [&](std::size_t first, std::size_t last) {
            const std::vector<LatticeIndex> places = cubes_.places(first_cube_ + first, first_cube_ + last);
            for (std::size_t cube = first; cube < last; ++cube) {
                const LatticeIndex& index = places[cube - first];
                const std::array<PointId, 8> points = points_of(index);
                std::transform(side_corners.begin(), side_corners.end(),
                               &mesh.side_to_points.values[cube * side_corners.size()],
                               [&](int corner) { return points[corner]; });
                if (is_whole() && !touches_wall(index)) {
                    continue;
                }
                for (std::size_t side = 0; side < sides; ++side) {
                    if (const auto across = cube_faces[side] ? beyond(index, *cube_faces[side]) : std::nullopt) {
                        open_sides[first / default_block].push_back({SideId(cube * sides + side), *across});
                    }
                }
            }
        });
        return open_sides;
    }

private:
    struct Corner {
        std::uint32_t number;
        LatticeIndex index;

        bool operator<(const Corner& other) const { return number < other.number; }
        bool operator==(const Corner& other) const { return number == other.number; }
    };

    bool is_whole() const { return part_.count == 1; }

    bool touches_wall(const LatticeIndex& cube) const {
        const auto is_outermost = [&](int axis) { return cube[axis] == 0 || cube[axis] == n_[axis] - 1; };
        return is_outermost(0) || is_outermost(1) || is_outermost(2);
    }

    Corner corner_of(const LatticeIndex& cube, int corner) const {
        const LatticeIndex index{cube[0] + (corner & 1), cube[1] + (corner >> 1 & 1), cube[2] + (corner >> 2)};
        return {corners_.number_of(index), index};
    }

    void find_used_corners() {
        for (const LatticeIndex& cube : cubes_.places(first_cube_, first_cube_ + cube_count_)) {
            for (int corner = 0; corner < 8; ++corner) {
                used_corners_.push_back(corner_of(cube, corner));
            }
        }
        std::sort(used_corners_.begin(), used_corners_.end());
        used_corners_.erase(std::unique(used_corners_.begin(), used_corners_.end()), used_corners_.end());
        used_corners_.shrink_to_fit();
    }

    std::array<PointId, 8> points_of(const LatticeIndex& cube) const {
        std::array<PointId, 8> points{};
        for (int corner = 0; corner < 8; ++corner) {
            const Corner wanted = corner_of(cube, corner);
            const auto used = std::lower_bound(used_corners_.begin(), used_corners_.end(), wanted);
            points[corner] = is_whole() ? PointId(wanted.number) : PointId(used - used_corners_.begin());
        }
        return points;
    }

    /// The wall or the other part behind a face of a cube; nothing if it is a cube of this part.
    std::optional<std::uint32_t> beyond(LatticeIndex cube, std::uint32_t face) const {
        const int coordinate = cube[axis_of_wall(face)] += is_high_wall(face) ? 1 : -1;
        if (coordinate < 0 || coordinate == n_[axis_of_wall(face)]) {
            return face;
        }
        const int holder = part_.holder(cubes_.number_of(cube), cubes_.size());
        return holder == part_.index ? std::nullopt : std::optional<std::uint32_t>(holder);
    }

    const GridAxes& axes_;
    LatticeIndex origin_; ///< The lines through the low corner of the box.
    LatticeIndex n_;
    const Part& part_;
    Lattice cubes_;
    Lattice corners_;
    std::size_t first_cube_;
    std::size_t cube_count_;
    std::vector<Corner> used_corners_; ///< Rising; empty for a whole mesh, which uses all.
};

} // namespace

Mesh generate_grid(const CubePattern& pattern, const GeneratorOptions& options, const Part& part) {
    const double reach = options.perturb * pattern.mesh_size;
    if (reach > safe_grid_reach) {
        note(fmt::format("perturb: vertices move by at most {:.2g} h, beyond which a cell could fold",
                         safe_grid_reach / pattern.mesh_size));
    }
    if (reach == 0 && options.seed != GeneratorOptions().seed) {
        note("mesh.seed is not used: without 'perturb', a grid has no random numbers");
    }
    const GridAxes axes = plan_grid(options, pattern.cells);
    const auto fill = [&](const Box& box, const Part& share) {
        const GridPart grid(axes, box, share);
        Mesh mesh;
        grid.make_points(mesh, options, std::min(reach, safe_grid_reach));
        const OpenSides open_sides = grid.make_cells(mesh, pattern);
        close_generated_mesh(mesh, open_sides, share, grid.first_cube() * pattern.cells);
        return mesh;
    };
    if (options.has_several_boxes()) {
        return fill_boxes(options, part, [&](std::size_t index) { return fill(options.boxes[index], {}); });
    }
    return fill(options.box, part);
}

} // namespace polyvem
