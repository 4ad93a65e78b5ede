#include "stages/numerics/higher_order/cell_points.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/run_stage.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

/// Sums weight q_i q_j, starting from minus the identity.
struct GramDefect {
    explicit GramDefect(std::size_t size) : entries(size * size) {
        for (std::size_t i = 0; i < size; ++i) {
            entries[i * size + i] = -1;
        }
    }

    void add(double weight, std::span<const double> q) {
        for (std::size_t entry = 0; entry < entries.size(); ++entry) {
            entries[entry] += weight * q[entry / q.size()] * q[entry % q.size()];
        }
    }

    double largest() const {
        return std::max(*std::max_element(entries.begin(), entries.end()),
                        -*std::min_element(entries.begin(), entries.end()));
    }

    std::vector<double> entries;
};

TEST_CASE("quadrature finds the polynomials orthonormal, on flat cells too") {
    const World world = simulation("{generator: voronoi, cells: 3, lloyd: 0, box: [0, 1, 0, 1, 0, 1e-4]}", "{}")
                            .set("order", "3")
                            .compute({"cell_bases", "cell_tetrahedra"});
    const CellQuadrature quadrature{world.get<Topology>(), world.get<CellGeometry>(), world.get<CellTetrahedra>()};
    for (const CellId cell : quadrature.topology.cells()) {
        GramDefect defect(20);
        for_each_point_with_basis(quadrature, CellRule(6), world.get<CellBases>(), cell,
                                  [&](const Vec3& /*point*/, double weight, std::span<const double> q) {
                                      defect.add(weight / quadrature.geometry.volume[cell], q);
                                  });
        CHECK(defect.largest() < 1e-9);
    }
    FacePoints points(quadrature.topology, world.get<FaceBases>(), 6);
    for (const FaceId face : quadrature.topology.faces()) {
        GramDefect defect(10);
        points.for_each(face, 10,
                        [&](const Vec3& /*point*/, double share, std::span<const double> q) { defect.add(share, q); });
        CHECK(defect.largest() < 1e-11);
    }
}

TEST_CASE("a face has the same basis, to the last bit, whichever way round it is listed") {
    const Simulation experiment = simulation("{generator: voronoi, cells: 5}", "{}").set("order", "3");
    const World expected = experiment.compute({"face_bases"});

    World world = experiment.compute({"face_bases"});
    // Nothing else holds this world's components.
    Topology& topology = const_cast<Topology&>(world.get<Topology>());
    for (const FaceId face : topology.faces()) {
        const std::span<VertexId> vertices = topology.face_to_vertices[face];
        std::rotate(vertices.begin(), vertices.begin() + face.value % 3, vertices.end());
        std::reverse(vertices.begin(), vertices.end());
    }
    run_stage(world, "bases", "reference", {}, 3);

    const FaceBases& one = expected.get<FaceBases>();
    const FaceBases& other = world.get<FaceBases>();
    CHECK(std::equal(one.factor.values.begin(), one.factor.values.end(), other.factor.values.begin()));
    for (const FaceId face : topology.faces()) {
        CHECK(one.frame[face].origin == other.frame[face].origin);
        CHECK(one.frame[face].gradient == other.frame[face].gradient);
    }
}

} // namespace
} // namespace polyvem::test
