#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/elliptic_projector.hpp"
#include "stages/spaces/bases/cell_basis.hpp"
#include "stages/spaces/bases/face_basis.hpp"

namespace polyvem::bases_stage {
namespace {

/// Cholesky's factor of the monomials' Gram matrix is the L that makes them orthonormal.
template <class EntityId, class MakeBuilder>
void build_bases(IdRange<EntityId> ids, int variables, const MakeBuilder& make_builder, Bases<EntityId>& bases) {
    const std::size_t count = polynomial_count(variables, bases.degree);
    bases.frame = Column<EntityId, Frame>(ids.size());
    bases.factor = Ragged<EntityId, double>(Rows(ids, [&](EntityId) { return triangle_size(count); }));
    for_each_with(ids, make_builder, [&](auto& builder, EntityId id) {
        const TriangleRef factor{bases.factor[id].data()};
        bases.frame[id] = builder.build(id, factor);
        if (!factorize(factor, count)) {
            refuse_degree(EntityId::Kind::name, bases.frame[id].origin, bases.degree, bases.orthonormal);
        }
    });
}

/// The monomials of one variable are among those of every shape. Where even they fail on a segment, no mesh can work,
/// and nothing large should be allocated to find that out.
void check_degree(int degree) {
    std::vector<double> gram;
    for (int i = 0; i <= degree; ++i) {
        gram.clear();
        for (int row = 0; row <= i; ++row) {
            for (int column = 0; column <= row; ++column) {
                gram.push_back((row + column) % 2 == 0 ? 1.0 / (row + column + 1) : 0);
            }
        }
        if (!factorize({gram.data()}, i + 1)) {
            throw InputError("order " + std::to_string(degree) +
                             " is too high: double precision cannot tell polynomials of that degree apart");
        }
    }
}

struct ReferenceBases {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Order& order, const Basis& basis, const Topology& topology, const FaceGeometry& faces,
                    const CellGeometry& cells, FaceBases& face_bases, CellBases& cell_bases) const {
        check_degree(order.value);
        face_bases.degree = cell_bases.degree = order.value;
        face_bases.orthonormal = cell_bases.orthonormal = basis.orthonormal;
        const auto face_builder = [&] { return FaceBasisBuilder(topology, order.value, basis.orthonormal); };
        build_bases(topology.faces(), 2, face_builder, face_bases);
        const auto cell_builder = [&] { return CellBasisBuilder(topology, faces, cells, face_bases); };
        build_bases(topology.cells(), 3, cell_builder, cell_bases);
    }
};

} // namespace

POLYVEM_STAGE("bases", "reference", ReferenceBases, "Exact moments by the divergence theorem, then Cholesky");

} // namespace polyvem::bases_stage
