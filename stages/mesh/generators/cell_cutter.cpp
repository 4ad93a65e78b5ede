#include "stages/mesh/generators/cell_cutter.hpp"

#include "framework/support/error.hpp"
#include "stages/mesh/generators/nearby_seeds.hpp"

#include <voro++/cell.hh>

namespace polyvem {
namespace {

/// `VoroCell` is one of Voro++'s two cells: with the seed behind each face or, faster, without. The order of the cuts
/// decides how a mesh numbers its vertices and faces, so it must not change.
template <class VoroCell>
class CellCutter {
public:
    explicit CellCutter(const VoronoiDiagram& diagram) : diagram_(diagram), nearby_(diagram.grid()) {}

    /// The cell has its seed at the origin, and is valid until the next call.
    VoroCell& cut(std::size_t seed) {
        const Vec3& centre = diagram_.seeds()[seed];
        const Vec3 far = diagram_.extent() - centre;
        cell_.init(-centre.x, far.x, -centre.y, far.y, -centre.z, far.z);
        // Shells of seeds, until the next is more than twice as far as any vertex. The first nearly always holds all
        // neighbours of a relaxed cell.
        double inner = 0;
        double outer = 1.7 * diagram_.spacing();
        while (outer > inner) {
            cut_by_shell(centre, inner, outer);
            inner = outer;
            outer = std::min(1.5 * outer, std::sqrt(cell_.max_radius_squared())); // Voro++ doubles its coordinates.
        }
        return cell_;
    }

private:
    void cut_by_shell(const Vec3& centre, double inner, double outer) {
        for (const NearbySeeds::Found& neighbour : nearby_.in_shell(centre, inner, outer)) {
            const Vec3 step = diagram_.seeds()[neighbour.seed] - centre;
            const auto seed = static_cast<int>(neighbour.seed);
            const bool is_left = cell_.nplane(step.x, step.y, step.z, neighbour.squared_distance, seed);
            POLYVEM_ASSERT(is_left);
        }
    }

    const VoronoiDiagram& diagram_;
    NearbySeeds nearby_;
    VoroCell cell_;
};

bool is_degenerate(const voro::voronoicell_neighbor& cell, double shortest_edge) {
    const auto position = [&](int vertex) {
        const double* doubled = cell.pts + 3 * vertex;
        return 0.5 * Vec3{doubled[0], doubled[1], doubled[2]};
    };
    for (int vertex = 0; vertex < cell.p; ++vertex) {
        const auto is_too_near = [&](int other) {
            return squared_norm(position(other) - position(vertex)) < shortest_edge * shortest_edge;
        };
        if (cell.nu[vertex] != 3 || std::any_of(cell.ed[vertex], cell.ed[vertex] + 3, is_too_near)) {
            return true;
        }
    }
    return false;
}

/// Voro++ calls the walls -1 to -6.
std::uint32_t code_of_neighbour(int neighbour) {
    return neighbour >= 0 ? neighbour : first_wall + (-1 - neighbour);
}

PointKey sorted_key(PointKey key) {
    for (const auto& [low, high] : {std::pair{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}}) {
        const std::uint32_t least = std::min(key[low], key[high]);
        key[high] = std::max(key[low], key[high]);
        key[low] = least;
    }
    return key;
}

/// For a vertex v of Voro++, `ed[v][e]` is the other end of its edge e, `ed[v][3 + e]` is that edge's number there,
/// and `ne[v][e]` is behind the face that it leads round, clockwise seen from outside.
void append_cell(const voro::voronoicell_neighbor& cell, std::uint32_t seed, std::vector<int>& walked,
                 LooseCells& cells) {
    walked.assign(3 * cell.p, 0);
    std::size_t written = cells.side_corners.size();
    cells.side_corners.resize(written + 3 * cell.p);
    Slot* slots = cells.side_corners.data();
    for (int start = 0; start < cell.p; ++start) {
        const int* behind = cell.ne[start];
        cells.corners.push_back(sorted_key(
            {seed, code_of_neighbour(behind[0]), code_of_neighbour(behind[1]), code_of_neighbour(behind[2])}));
        for (int first_edge = 0; first_edge < 3; ++first_edge) {
            if (walked[3 * start + first_edge] != 0) {
                continue;
            }
            const std::size_t first_corner = written;
            for (int vertex = start, edge = first_edge; walked[3 * vertex + edge] == 0;) {
                walked[3 * vertex + edge] = 1;
                slots[written++] = static_cast<Slot>(vertex);
                const int* edges = cell.ed[vertex];
                vertex = edges[edge];
                edge = edges[3 + edge] == 2 ? 0 : edges[3 + edge] + 1;
            }
            std::reverse(slots + first_corner, slots + written);
            cells.sides.push_back({code_of_neighbour(behind[first_edge]), static_cast<std::uint32_t>(written)});
        }
    }
    cells.end_cell();
}

} // namespace

void find_centroids(const VoronoiDiagram& diagram, std::size_t first, std::size_t last, std::span<Vec3> centroids) {
    CellCutter<voro::voronoicell> cutter(diagram);
    for (std::size_t seed = first; seed < last; ++seed) {
        Vec3 offset{};
        cutter.cut(seed).centroid(offset.x, offset.y, offset.z);
        centroids[seed] = diagram.seeds()[seed] + offset;
    }
}

CutCells cut_cells(const VoronoiDiagram& diagram, std::size_t first, std::size_t last, double shortest_edge) {
    CellCutter<voro::voronoicell_neighbor> cutter(diagram);
    CutCells result;
    std::vector<int> walked;
    for (auto seed = static_cast<std::uint32_t>(first); seed < last; ++seed) {
        const voro::voronoicell_neighbor& cell = cutter.cut(seed);
        if (is_degenerate(cell, shortest_edge)) {
            result.degenerate.push_back(seed);
        } else {
            append_cell(cell, seed, walked, result.cells);
        }
    }
    result.cells.shrink();
    return result;
}

} // namespace polyvem
