#include "stages/spaces/bases/cell_basis.hpp"

#include <algorithm>

namespace polyvem::bases_stage {

CellBasisBuilder::CellBasisBuilder(const Topology& topology, const FaceGeometry& faces, const CellGeometry& cells,
                                   const FaceBases& face_bases)
    : topology_(topology),
      faces_(faces),
      cells_(cells),
      face_bases_(face_bases),
      monomials_(3, face_bases.degree),
      restriction_(face_bases.degree) {}

// Gram and Schmidt on x, y and z makes coordinates that are uncorrelated and have variance 1. Wide ones go first, so in
// a thin cell only the last are steep. The widest need not: rounding would then choose among those of a cube.
Frame CellBasisBuilder::round_frame(CellId cell) const {
    constexpr double wide_enough = 0.1371;
    const SymmetricTensor covariance = 1 / cells_.volume[cell] * cells_.second_moment[cell];
    const double rounding = 1e-15 * covariance.trace();
    const auto variance = [&](const Vec3& axis) { return std::max(dot(axis, covariance * axis), 0.0); };

    Frame frame{cells_.centroid[cell], {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}}};
    for (auto axis = frame.gradient.begin(); axis != frame.gradient.end(); ++axis) {
        double widest = 0;
        std::for_each(axis, frame.gradient.end(), [&](const Vec3& left) { widest = std::max(widest, variance(left)); });
        std::iter_swap(axis, std::find_if(axis, frame.gradient.end(),
                                          [&](const Vec3& left) { return variance(left) >= wide_enough * widest; }));
        *axis = *axis / std::sqrt(std::max(variance(*axis), rounding));
        const Vec3 pull = covariance * *axis;
        std::for_each(axis + 1, frame.gradient.end(), [&](Vec3& left) { left -= dot(left, pull) * *axis; });
    }
    return frame;
}

Frame CellBasisBuilder::scaled_frame(CellId cell) const {
    const double scale = 1 / cells_.diameter[cell];
    return {cells_.centroid[cell], {Vec3{scale, 0, 0}, Vec3{0, scale, 0}, Vec3{0, 0, scale}}};
}

// A product of monomials is homogeneous, so by the divergence theorem its integral is a sum over the faces of its
// integral there, times the face's distance from the origin, over 3 + degree.
Frame CellBasisBuilder::build(CellId cell, TriangleRef gram) {
    const Frame frame = face_bases_.orthonormal ? round_frame(cell) : scaled_frame(cell);
    const MatrixRef sums = sums_.zeros(monomials_.size(), monomials_.size());
    const std::int8_t* outward = topology_.outward[cell].data();
    for (const FaceId face : topology_.cell_to_faces[cell]) {
        const LocalBasis basis(face_bases_, face);
        const double distance = *outward++ * dot(faces_.normal[face], basis.frame().origin - frame.origin);
        const MatrixView means = restriction_(frame, basis);
        add_product(sums, transposed(means), means, distance * faces_.area[face]);
    }
    const double volume = sums(0, 0) / 3;
    for (std::size_t i = 0; i < sums.rows; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            gram(i, j) = sums(i, j) / (volume * (3 + monomials_[i].degree + monomials_[j].degree));
        }
    }
    return frame;
}

} // namespace polyvem::bases_stage
