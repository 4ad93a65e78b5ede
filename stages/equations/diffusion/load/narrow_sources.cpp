// No set of points is sure to hit a narrow peak, but the bounds of a formula over a box show where one may be. They
// single out a few cells, and these are integrated again in pieces that shrink towards the peak.

#include "stages/equations/diffusion/load/narrow_sources.hpp"

#include "framework/parallel/ranks.hpp"
#include "framework/support/log.hpp"
#include "stages/equations/diffusion/load/closer_look.hpp"
#include "stages/numerics/fields/formulas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace polyvem {
namespace narrow {
namespace {

// Shares of the integral of |source|.
constexpr double share_worth_a_look = 5e-3;
constexpr double share_worth_a_warning = 0.1;

/// Those with the most doubt. Nearly all cells are cleared a block at a time.
std::vector<SuspectCell> find_suspect_cells(const fields::Formulas& formulas, FunctionRef<bool(CellId)> takes,
                                            const CellQuadrature& mesh, const SeenSource& seen) {
    constexpr std::size_t cells_in_block = 128;
    constexpr std::size_t most_suspects = 128;
    using List = std::vector<SuspectCell>;
    const BoundedSource anywhere{&formulas.formulas().front()};
    const auto search = [&](std::size_t first, std::size_t last) {
        BoundingBox all;
        double largest = 0;
        for (const CellId cell : IdRange<CellId>(first, last)) {
            const Vec3 centre = mesh.geometry.centroid[cell];
            all = all + BoundingBox{centre, centre}.widened(mesh.geometry.diameter[cell]);
            largest = std::max(largest, takes(cell) ? mesh.geometry.volume[cell] : 0);
        }
        List found;
        if (largest == 0 || !(seen.doubt_in(anywhere, all, largest) > share_worth_a_look * seen.size)) {
            return found;
        }
        for (const CellId cell : IdRange<CellId>(first, last)) {
            if (!takes(cell)) {
                continue;
            }
            const BoundedSource source{anywhere.formula, formulas.on(cell).inputs()};
            BoundingBox box;
            for (const VertexId vertex : mesh.topology.cell_to_vertices[cell]) {
                box.include(mesh.topology.position[vertex]);
            }
            const double doubt = seen.doubt_in(source, box, mesh.geometry.volume[cell]);
            if (doubt > share_worth_a_look * seen.size && source.at(mesh.geometry.centroid[cell])) {
                found.push_back({doubt, cell, source});
            }
        }
        return found;
    };
    const auto keep_worst = [&](List some, const List& more) {
        some.insert(some.end(), more.begin(), more.end());
        std::ranges::stable_sort(some, std::greater(), &SuspectCell::doubt);
        some.resize(std::min(some.size(), most_suspects));
        return some;
    };
    return reduce_blocks(mesh.geometry.ids().size(), cells_in_block, List(), search, keep_worst);
}

/// Sums over the cells that have a narrow peak.
struct NarrowPeaks {
    CloserLook look;
    double seen = 0;
    double seen_size = 0;
    double error = 0;
    OpenPieces open; ///< Of all suspects.

    NarrowPeaks operator+(const NarrowPeaks& other) const {
        return {look + other.look, seen + other.seen, seen_size + other.seen_size, error + other.error,
                open + other.open};
    }
};

NarrowPeaks find_narrow_peaks(const std::vector<SuspectCell>& suspects, const CellQuadrature& mesh,
                              const SeenSource& seen, FunctionRef<double(CellId)> integral) {
    const auto [looks, open] = look_closer(suspects, mesh, seen);
    NarrowPeaks peaks{.open = open};
    for (std::size_t index = 0; index < looks.size(); ++index) {
        const CloserLook& look = looks[index];
        const CellId cell = suspects[index].cell;
        const double found = integral(cell);
        // A cell may also lie on the flank of a peak next door, where only a quadrature point reaches up.
        const double height = std::max(look.peak.height, std::abs(found) / mesh.geometry.volume[cell]);
        if (height > narrow_peak * std::max(look.size / mesh.geometry.volume[cell], seen.mean())) {
            peaks = peaks + NarrowPeaks{look, found, std::abs(found), std::abs(look.integral - found)};
        }
    }
    return over_ranks(peaks);
}

/// With an exact solution, the errors tell what the quadrature has missed of a source that comes from it.
bool may_hide_a_peak(const Problem& problem, const Formula& source) {
    return (source.uses_variable(0) || source.uses_variable(1) || source.uses_variable(2)) &&
           !(problem.exact && source.origin().key.starts_with(problem.exact->origin().key));
}

/// With enough digits for a mesh that lies far from the origin.
std::string describe_place(const Vec3& place, const SeenSource& seen) {
    const auto written = [&](double coordinate) {
        const double leading = std::ceil(std::log10(std::max(1.0, std::abs(coordinate) / std::cbrt(seen.volume))));
        return fmt::format("{:.{}g}", coordinate, leading > 0 ? 4 + static_cast<int>(leading) : 3);
    };
    return fmt::format("({}, {}, {})", written(place.x), written(place.y), written(place.z));
}

/// Empty if the quadrature has seen the source.
std::string describe_fault(const Formula& source, const NarrowPeaks& peaks, const SeenSource& seen) {
    const OpenPieces& open = peaks.open;
    const double whole = seen.size - peaks.seen_size + peaks.look.size;
    const bool is_wrong = peaks.error > share_worth_a_warning * whole;
    if (is_wrong && open.doubt < 10 * peaks.look.size) {
        return fmt::format("is too narrow for this mesh near {}: the quadrature finds {:.3g} in cells that hold about "
                           "{:.2g}. Cell by cell, its errors add up to {:.0f}% of the whole source",
                           describe_place(peaks.look.peak.place, seen), peaks.seen, peaks.look.integral,
                           100 * peaks.error / whole);
    }
    if (is_wrong || open.missed > 2 * share_worth_a_warning * whole) {
        const Peak peak = peaks.look.peak + open.found;
        return fmt::format("is too narrow for this mesh near {}, where its size reaches {:.3g} or more: the quadrature "
                           "misses that peak, or makes too much of it",
                           describe_place(peak.place, seen), peak.height);
    }
    // The bound of a smooth formula may be far too high. That of a branch is a value that it takes, if it ever holds.
    if (source.has_branches() && open.doubt > 100 * whole && narrow_peak * open.found.height < open.bound.height) {
        return fmt::format("may be too narrow for this mesh: its size may reach {:.3g}, but neither the quadrature nor "
                           "a closer look finds where",
                           open.bound.height);
    }
    return {};
}

} // namespace
} // namespace narrow

void warn_of_narrow_sources(const Problem& problem, const fields::Values* field_values, const Regions& regions,
                            const CellQuadrature& mesh, FunctionRef<double(CellId)> integral) {
    std::optional<narrow::SeenSource> seen;
    for (std::size_t material = 0; material < problem.materials.size(); ++material) {
        const Formula& source = problem.materials[material].source;
        if (!narrow::may_hide_a_peak(problem, source)) {
            continue;
        }
        if (!seen) {
            const IdRange<CellId> cells = mesh.geometry.ids();
            seen = {reduce_over_ranks(cells, 0.0, [&](CellId cell) { return std::abs(integral(cell)); }),
                    reduce_over_ranks(cells, 0.0, [&](CellId cell) { return mesh.geometry.volume[cell]; })};
        }
        const fields::Formulas formulas({source}, field_values, mesh.topology);
        const auto takes = [&](CellId cell) { return regions.material[cell] == material; };
        const narrow::NarrowPeaks peaks =
            narrow::find_narrow_peaks(narrow::find_suspect_cells(formulas, takes, mesh, *seen), mesh, *seen, integral);
        if (const std::string fault = narrow::describe_fault(source, peaks, *seen); !fault.empty()) {
            warn(fmt::format("{}: {} {}. Refine the mesh there, raise pipeline.load.quadrature_degree, or put a small "
                             "source into problem.point_sources and a thin one on a labelled surface",
                             source.origin().where.to_string(), source.origin().key, fault));
        }
    }
}

} // namespace polyvem
