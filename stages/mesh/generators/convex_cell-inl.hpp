// Highway includes this once for each instruction set, hence the unusual guard.
#if defined(POLYVEM_CONVEX_CELL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POLYVEM_CONVEX_CELL_INL
#undef POLYVEM_CONVEX_CELL_INL
#else
#define POLYVEM_CONVEX_CELL_INL
#endif

#include "stages/numerics/vectors-inl.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// One for each lane.
HWY_INLINE unsigned bits_of(hn::Mask<Doubles> mask) {
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(doubles, mask, bits.data());
    return bits[0];
}

/// A box round the origin, from which planes cut pieces away. Exactly three planes meet at each vertex, and a vertex
/// knows only those, as in Ray, Sokolov, Lefebvre and Lévy, "Meshless Voronoi on the GPU" (2018). Sets of vertices are
/// the bits of a word, so a cut walks round nothing and has few branches.
///
/// There is no tolerance. A vertex that lies in a plane may fall on either side, which changes the centroid only by
/// rounding as long as the surface stays closed, and `cut` checks that.
class ConvexCell {
public:
    /// Of vertices, and of planes.
    static constexpr unsigned capacity = 64;
    static constexpr unsigned walls = 6;

    enum class Outcome {
        missed,
        cut,    ///< The plane has the number `plane_count() - 1`.
        failed, ///< There is no room, or rounding has torn the surface. The cell is of no use until `reset`.
    };

    void reset(const Vec3& low, const Vec3& high) {
        feet_[0] = {low.x, 0, 0};
        feet_[1] = {high.x, 0, 0};
        feet_[2] = {0, low.y, 0};
        feet_[3] = {0, high.y, 0};
        feet_[4] = {0, 0, low.z};
        feet_[5] = {0, 0, high.z};
        plane_count_ = walls;
        for (unsigned corner = 0; corner < 8; ++corner) {
            const unsigned x = corner & 1;
            const unsigned y = 2 + (corner >> 1 & 1);
            const unsigned z = 4 + (corner >> 2);
            const bool is_mirrored = (x + y + z) % 2 == 1;
            set_vertex(corner, {feet_[x].x, feet_[y].y, feet_[z].z}, x, is_mirrored ? z : y, is_mirrored ? y : z);
        }
        vertices_ = 0xFF;
    }

    /// Removes what is nearer to `point` than to the origin.
    HWY_INLINE Outcome cut(const Vec3& point) {
        const Set outside = find_heights(point);
        return outside == 0 ? Outcome::missed : remove(outside, 0.5 * point);
    }

    unsigned plane_count() const { return plane_count_; }

    /// A bit for each plane that still has a face.
    std::uint64_t faces() const {
        Set planes = 0;
        for (Set rest = vertices_; rest != 0; rest &= rest - 1) {
            const Index* at = &planes_[4 * lowest(rest)];
            planes |= only(at[0]) | only(at[1]) | only(at[2]);
        }
        return planes;
    }

    /// The distance of the furthest vertex.
    double radius() const {
        Pack largest = splat(0);
        for (unsigned vertex = 0; vertex < capacity && vertices_ >> vertex != 0; vertex += lanes) {
            const std::array<std::uint8_t, 8> bits{static_cast<std::uint8_t>(vertices_ >> vertex)};
            const Pack3 position = load(x_.data(), y_.data(), z_.data(), vertex);
            const Pack squared = dot_add(position, position, splat(0));
            largest = hn::Max(largest, hn::IfThenElseZero(hn::LoadMaskBits(doubles, bits.data()), squared));
        }
        return std::sqrt(hn::GetLane(hn::MaxOfLanes(doubles, largest)));
    }

    /// Each edge makes a tetrahedron with the origin and the foot of either of its planes. Their volumes have signs,
    /// so a foot need not lie within its face.
    Vec3 centroid() const {
        Edges edges;
        const std::size_t count =
            list_edges(vertices_, edges, [](std::size_t from, std::size_t to) { return from < to; });
        double volume = 0;
        Vec3 moment{};
        for (std::size_t item = 0; item < count; ++item) {
            const Edge edge = edge_at(edges[item]);
            const Vec3 from = position(edge.from);
            const Vec3 to = position(edge.to);
            const Vec3 normal = cross(from, to);
            const double left = dot(normal, feet_[edge.left]);
            const double right = -dot(normal, feet_[edge.right]);
            volume += left + right;
            moment += (left + right) * (from + to) + left * feet_[edge.left] + right * feet_[edge.right];
        }
        return moment / (4 * volume);
    }

private:
    using Set = std::uint64_t;
    using Index = std::uint16_t; // A store to a byte might alias anything, and would keep members out of registers.
    /// An edge is named by the place of its left plane in `planes_`.
    using Edges = std::array<Index, 3 * capacity>;

    struct Edge {
        std::size_t from;
        std::size_t to;
        std::size_t left;
        std::size_t right;
    };

    static Set only(std::size_t member) { return Set{1} << member; }
    static std::size_t lowest(Set set) { return hwy::Num0BitsBelowLS1Bit_Nonzero64(set); }

    HWY_INLINE Edge edge_at(std::size_t place) const {
        const std::size_t left = planes_[place];
        const std::size_t right = planes_[place + 1];
        return {place / 4, start_of_edge_[right][left], left, right};
    }

    Vec3 position(std::size_t vertex) const { return {x_[vertex], y_[vertex], z_[vertex]}; }

    HWY_INLINE void set_vertex(std::size_t vertex, const Vec3& place, std::size_t a, std::size_t b, std::size_t c) {
        x_[vertex] = place.x;
        y_[vertex] = place.y;
        z_[vertex] = place.z;
        planes_[4 * vertex] = a;
        planes_[4 * vertex + 1] = b;
        planes_[4 * vertex + 2] = c;
        planes_[4 * vertex + 3] = a;
        start_of_edge_[a][b] = vertex;
        start_of_edge_[b][c] = vertex;
        start_of_edge_[c][a] = vertex;
    }

    /// Returns the vertices above the bisector.
    HWY_INLINE Set find_heights(const Vec3& point) {
        const Pack3 normal = splat(point);
        const Pack level = splat(-0.5 * squared_norm(point));
        // Most cells fit the first half, and a loop of fixed length is never mispredicted.
        Set above = find_heights<0, capacity / 2>(normal, level);
        if (vertices_ >> capacity / 2 != 0) {
            above |= find_heights<capacity / 2, capacity>(normal, level);
        }
        return above & vertices_;
    }

    template <unsigned First, unsigned Last>
    HWY_INLINE Set find_heights(const Pack3& normal, Pack level) {
        Set above = 0;
        for (unsigned vertex = First; vertex < Last; vertex += lanes) {
            const Pack height = dot_add(load(x_.data(), y_.data(), z_.data(), vertex), normal, level);
            store(height, heights_.data() + vertex);
            above |= Set{bits_of(height > splat(0))} << vertex;
        }
        return above;
    }

    /// Those edges from the vertices in `starts` for which `is_wanted(from, to)`. Returns how many.
    template <class IsWanted>
    HWY_INLINE std::size_t list_edges(Set starts, Edges& edges, const IsWanted& is_wanted) const {
        std::size_t count = 0;
        for (; starts != 0; starts &= starts - 1) {
            const std::size_t from = lowest(starts);
            for (std::size_t turn = 0; turn < 3; ++turn) {
                edges[count] = 4 * from + turn;
                count += is_wanted(from, edge_at(4 * from + turn).to) ? 1 : 0;
            }
        }
        return count;
    }

    /// Each edge that leads from `outside` to a vertex that stays gets a new vertex.
    Outcome remove(Set outside, const Vec3& foot) {
        Edges edges;
        const Set staying = vertices_ & ~outside;
        const std::size_t count = list_edges(
            outside, edges, [staying](std::size_t /*from*/, std::size_t to) { return (staying >> to & 1) != 0; });
        Set unused = ~vertices_;
        if (count == 0 || std::cmp_greater(count, std::popcount(unused)) || plane_count_ == capacity) {
            return Outcome::failed;
        }
        const std::size_t plane = plane_count_++;
        feet_[plane] = foot;
        Set crossed = 0;
        for (std::size_t item = 0; item < count; ++item, unused &= unused - 1) {
            const Edge edge = edge_at(edges[item]);
            const double share = heights_[edge.to] / (heights_[edge.to] - heights_[edge.from]);
            const Vec3 inner = position(edge.to);
            set_vertex(lowest(unused), inner + share * (position(edge.from) - inner), edge.left, edge.right, plane);
            crossed |= only(edge.left);
        }
        vertices_ = ~unused & ~outside;
        // A plane crosses a convex face once.
        return std::cmp_equal(count, std::popcount(crossed)) ? Outcome::cut : Outcome::failed;
    }

    Set vertices_ = 0;
    unsigned plane_count_ = 0;
    HWY_ALIGN std::array<double, capacity> x_{};
    HWY_ALIGN std::array<double, capacity> y_{};
    HWY_ALIGN std::array<double, capacity> z_{};
    HWY_ALIGN std::array<double, capacity> heights_{}; ///< Above the latest plane, times the length of its normal.
    /// The three at each vertex, in the same sense of turning at all, and then the first again.
    std::array<Index, 4 * capacity> planes_{};
    std::array<Vec3, capacity> feet_{}; ///< The point of each plane that is nearest to the origin.
    /// By the planes on the left and on the right. With these exchanged, it gives the other end of the edge.
    std::array<std::array<Index, capacity>, capacity> start_of_edge_{};
};

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
