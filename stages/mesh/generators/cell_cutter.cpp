#include "stages/mesh/generators/cell_cutter.hpp"

#include "framework/support/error.hpp"

#include <voro++/cell.hh>

#include <bit>

namespace polyvem {
namespace {

/// `VoroCell` is one of Voro++'s two cells: with the seed behind each face or, faster, without.
template <class VoroCell>
class CellCutter {
public:
    explicit CellCutter(const VoronoiDiagram& diagram) : diagram_(diagram) {}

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
    struct Neighbour {
        const SeedGrid::Entry* entry;
        double squared_distance;
    };

    void cut_by_shell(const Vec3& centre, double inner, double outer) {
        std::size_t count = 0;
        diagram_.grid().near(centre, outer, [&](std::span<const SeedGrid::Entry> run) {
            if (found_.size() < count + run.size()) {
                found_.resize(2 * (count + run.size()));
            }
            for (const SeedGrid::Entry& entry : run) {
                const double squared = squared_norm(entry.position - centre);
                found_[count] = {&entry, squared};
                count += static_cast<int>(squared > inner * inner) & static_cast<int>(squared <= outer * outer);
            }
        });
        for (const Neighbour& neighbour : nearest_first(count)) {
            const Vec3 step = neighbour.entry->position - centre;
            const auto seed = static_cast<int>(neighbour.entry->seed);
            const bool is_left = cell_.nplane(step.x, step.y, step.z, neighbour.squared_distance, seed);
            POLYVEM_ASSERT(is_left);
        }
    }

    /// Near seeds cut away most of what far ones would. For two dozen, counting the nearer ones beats a sort, whose
    /// branches cannot be predicted.
    std::span<const Neighbour> nearest_first(std::size_t count) {
        const std::uint32_t index_bits = std::bit_ceil(static_cast<std::uint32_t>(count)) - 1;
        ranks_.resize(count);
        for (std::uint32_t item = 0; item < count; ++item) {
            const auto distance = std::bit_cast<std::uint32_t>(static_cast<float>(found_[item].squared_distance));
            ranks_[item] = static_cast<std::int32_t>((distance & ~index_bits) | item);
        }
        sorted_.resize(count);
        for (std::size_t item = 0; item < count; ++item) {
            int nearer = 0;
            for (const std::int32_t rank : ranks_) {
                nearer += rank < ranks_[item] ? 1 : 0;
            }
            sorted_[nearer] = found_[item];
        }
        return sorted_;
    }

    const VoronoiDiagram& diagram_;
    VoroCell cell_;
    std::vector<Neighbour> found_;
    std::vector<std::int32_t> ranks_;
    std::vector<Neighbour> sorted_;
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
void append_cell(const voro::voronoicell_neighbor& cell, std::uint32_t seed, std::vector<char>& walked,
                 LooseCells& cells) {
    walked.assign(3 * cell.p, 0);
    for (int start = 0; start < cell.p; ++start) {
        const int* behind = cell.ne[start];
        cells.corners.push_back(sorted_key(
            {seed, code_of_neighbour(behind[0]), code_of_neighbour(behind[1]), code_of_neighbour(behind[2])}));
        for (int first_edge = 0; first_edge < 3; ++first_edge) {
            if (walked[3 * start + first_edge] != 0) {
                continue;
            }
            const auto first_corner = std::ssize(cells.side_corners);
            for (int vertex = start, edge = first_edge; walked[3 * vertex + edge] == 0;) {
                walked[3 * vertex + edge] = 1;
                cells.side_corners.push_back(static_cast<Slot>(vertex));
                const int* edges = cell.ed[vertex];
                vertex = edges[edge];
                edge = (edges[3 + edge] + 1) % 3;
            }
            std::reverse(cells.side_corners.begin() + first_corner, cells.side_corners.end());
            cells.end_side(code_of_neighbour(behind[first_edge]));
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
    std::vector<char> walked;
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
