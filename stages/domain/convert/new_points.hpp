#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/reshaping.hpp"
#include "stages/domain/convert/face_list.hpp"
#include "stages/domain/convert/source.hpp"

#include <array>
#include <span>

namespace polyvem::conversion {

/// A new point as a weighted mean of old vertices, which gives its place and its data.
struct Blend {
    std::size_t size;
    std::array<VertexId, 4> vertices;
    std::array<double, 4> weights;

    /// A coordinate in which the vertices agree is kept exactly.
    Vec3 place_in(const Topology& topology) const {
        const Vec3 first = topology.position[vertices[0]];
        Vec3 step{};
        for (std::size_t item = 1; item < size; ++item) {
            step += weights[item] * (topology.position[vertices[item]] - first);
        }
        return first + step;
    }
};

struct NewPoints {
    VectorColumn<PointId> places;
    Ragged<PointId, reshaping::Share> origins;
};

/// Makes the points that the faces use, and gives them numbers without gaps, in the order of their first use. Before,
/// all are below `point_numbers`. A point that only lies within a straight edge is taken out of the faces.
NewPoints settle_points(const Source& source, std::span<FaceList> blocks, std::size_t point_numbers,
                        FunctionRef<Blend(PointId)> blend_of);

} // namespace polyvem::conversion
