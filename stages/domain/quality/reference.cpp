#include "framework/pipeline/stage.hpp"
#include "stages/components/geometry.hpp"
#include "stages/domain/quality/figures.hpp"

namespace polyvem::quality_stage {
namespace {

constexpr double unmeasured = std::numeric_limits<double>::infinity();

/// Squared.
Column<FaceId, double> shortest_edges_of_faces(const Topology& topology) {
    Column<FaceId, double> shortest(topology.faces().size());
    for_each(topology.faces(), [&](FaceId face) {
        double least = unmeasured;
        Vec3 from = topology.position[topology.face_to_vertices[face].back()];
        for (const VertexId vertex : topology.face_to_vertices[face]) {
            const Vec3 to = topology.position[vertex];
            least = std::min(least, squared_norm(to - from));
            from = to;
        }
        shortest[face] = least;
    });
    return shortest;
}

/// Squared.
double shortest_edge_of_tetrahedron(const Topology& topology, std::span<const VertexId> vertices) {
    const Vec3 origin = topology.position[vertices[0]];
    const Vec3 a = topology.position[vertices[1]] - origin;
    const Vec3 b = topology.position[vertices[2]] - origin;
    const Vec3 c = topology.position[vertices[3]] - origin;
    return std::min({squared_norm(a), squared_norm(b), squared_norm(c), squared_norm(a - b), squared_norm(b - c),
                     squared_norm(c - a)});
}

/// A cell is convex if no vertex is in front of a face. In units of the cell, single precision is enough for that.
class ConvexityTest {
public:
    ConvexityTest(const Topology& topology, const FaceGeometry& faces) : topology_(topology), faces_(faces) {}

    bool is_convex(CellId cell, double diameter) {
        const std::span<const VertexId> vertices = topology_.cell_to_vertices[cell];
        const Vec3 origin = topology_.position[vertices[0]];
        const double scale = 1 / diameter;
        batches_.assign(block_count(vertices.size(), lanes), Batch{}); // Spare lanes repeat the origin.
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            const Vec3 point = scale * (topology_.position[vertices[i]] - origin);
            batches_[i / lanes].x[i % lanes] = static_cast<float>(point.x);
            batches_[i / lanes].y[i % lanes] = static_cast<float>(point.y);
            batches_[i / lanes].z[i % lanes] = static_cast<float>(point.z);
        }
        Lanes highest{};
        const std::int8_t* outward = topology_.outward[cell].data();
        for (const FaceId face : topology_.cell_to_faces[cell]) {
            // The normal of a vanishing face is only rounding.
            const double sign = *outward++ * (faces_.area[face] * scale * scale > 1e-10 ? 1 : 0);
            const Vec3 normal = sign * faces_.normal[face];
            const auto level = static_cast<float>(scale * dot(normal, faces_.centroid[face] - origin));
            for (const Batch& batch : batches_) {
                const Lanes height = static_cast<float>(normal.x) * batch.x + static_cast<float>(normal.y) * batch.y +
                                     static_cast<float>(normal.z) * batch.z - level;
                highest = height > highest ? height : highest;
            }
        }
        return std::max({highest[0], highest[1], highest[2], highest[3]}) <= 1e-5;
    }

private:
    static constexpr std::size_t lanes = 4;
    using Lanes = float __attribute__((vector_size(lanes * sizeof(float))));

    struct Batch {
        Lanes x;
        Lanes y;
        Lanes z;
    };

    const Topology& topology_;
    const FaceGeometry& faces_;
    std::vector<Batch> batches_;
};

struct ReferenceQuality {
    void operator()(const Topology& topology, const Labels& labels, const FaceGeometry& faces,
                    const CellGeometry& cells, Quality& quality) const {
        const std::size_t count = cells.ids().size();
        quality = {Column<CellId, float>(count), Column<CellId, float>(count), Column<CellId, float>(count),
                   Column<CellId, bool>(count)};
        const bool only_tetrahedra = topology.cell_to_vertices.values.size() == 4 * count;
        const auto shortest_edges = only_tetrahedra ? Column<FaceId, double>() : shortest_edges_of_faces(topology);

        for_each_block(cells.ids(), [&](IdRange<CellId> block) {
            ConvexityTest test(topology, faces);
            for (const CellId cell : block) {
                const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
                const bool is_tetrahedron = vertices.size() == 4;
                double edge = is_tetrahedron ? shortest_edge_of_tetrahedron(topology, vertices) : unmeasured;
                double area = unmeasured;
                for (const FaceId face : topology.cell_to_faces[cell]) {
                    edge = is_tetrahedron ? edge : std::min(edge, shortest_edges[face]);
                    area = std::min(area, faces.area[face]);
                }
                const double diameter = cells.diameter[cell];
                const double per_area = 1 / (diameter * diameter);
                quality.smallest_edge[cell] = std::sqrt(static_cast<float>(edge * per_area));
                quality.smallest_face[cell] = static_cast<float>(area * per_area);
                quality.warp[cell] = topology.warp.empty() ? 0 : topology.warp[cell];
                quality.non_convex[cell] = !is_tetrahedron && !test.is_convex(cell, diameter);
            }
        });
        quality.figures = describe_quality(topology, quality);
        quality.labels = describe_labels(topology, labels);
    }
};

} // namespace

POLYVEM_STAGE("quality", "reference", ReferenceQuality, "Smallest edge and face, warp and convexity of each cell");

} // namespace polyvem::quality_stage
