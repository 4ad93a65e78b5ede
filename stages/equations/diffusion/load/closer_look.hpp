#pragma once

#include "framework/expression/formula.hpp"
#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/fields/linear_fit.hpp"

#include <optional>
#include <vector>

namespace polyvem::narrow {

/// A peak is narrow if it is this many times the mean of |source|, both in its cell and in the domain.
constexpr double narrow_peak = 8;

/// A source, with the fields that it has in one cell. Without them, they may be anything.
struct BoundedSource {
    const Formula* formula;
    std::vector<fields::LinearFit> inputs;

    Formula::Range bounds_in(const BoundingBox& box) const;
    /// Nothing where it is not finite.
    std::optional<double> at(const Vec3& point) const;
};

/// What the quadrature found in the whole domain.
struct SeenSource {
    double size; ///< About the integral of |source|.
    double volume;

    double mean() const { return size / volume; }
    /// How much a narrow peak could add to the integral over a volume in the box.
    double doubt_in(const BoundedSource& source, const BoundingBox& box, double its_volume) const;
};

struct SuspectCell {
    double doubt;
    CellId cell;
    BoundedSource source;
};

/// The highest of some values, and where it is.
struct Peak {
    double height = 0;
    Vec3 place{};

    Peak operator+(const Peak& other) const { return other.height > height ? other : *this; }
};

/// What a closer look finds in one cell, or in several.
struct CloserLook {
    double integral = 0;
    double size = 0; ///< The integral of |source|.
    Peak peak;

    CloserLook operator+(const CloserLook& other) const {
        return {integral + other.integral, size + other.size, peak + other.peak};
    }
};

/// The pieces that were still in doubt when the look ended, as those along a sheet or a wire are.
struct OpenPieces {
    double doubt = 0;
    Peak bound;        ///< On the source in them.
    Peak found;        ///< On lines through some of them.
    double missed = 0; ///< Roughly, by these lines: what the look has missed of the integral of |source|.

    OpenPieces operator+(const OpenPieces& other) const {
        return {doubt + other.doubt, bound + other.bound, found + other.found, missed + other.missed};
    }
};

struct CloserLooks {
    std::vector<CloserLook> in_cells; ///< Beside the suspects.
    OpenPieces open;
};

/// Integrates in pieces that shrink towards the peaks. The work is bounded.
CloserLooks look_closer(const std::vector<SuspectCell>& suspects, const CellQuadrature& mesh, const SeenSource& seen);

} // namespace polyvem::narrow
