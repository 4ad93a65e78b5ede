#include "stages/mesh/formats/grdecl/grdecl_grid.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace polyvem::formats::grdecl {
namespace {

class GridMaker {
public:
    GridMaker(Deck& deck, const std::string& source) : deck_(deck), source_(source), grid_{deck.size} {}

    Grid make() {
        if (deck_.geometry.contains("COORD") || deck_.geometry.contains("ZCORN")) {
            grid_.pillars = take_geometry("COORD", 6 * grid_.pillar_count());
            grid_.depths = take_geometry("ZCORN", 8 * deck_.whole().size());
        } else {
            erect_pillars();
            stack_blocks();
        }
        const std::vector<double> flags = take_property("ACTNUM");
        grid_.is_active.resize(deck_.whole().size(), true);
        for (std::size_t cell = 0; cell < flags.size(); ++cell) {
            grid_.is_active[cell] = flags[cell] > 0;
        }
        if (std::ranges::count(grid_.is_active, true) == 0) {
            fail("ACTNUM leaves no cell active");
        }
        uncross_layers();
        return std::move(grid_);
    }

private:
    [[noreturn]] void fail(const std::string& cause) const { throw InputError({source_}, cause); }

    [[noreturn]] void fail_missing(const std::string& name) const {
        fail(name + " is missing; a grid needs COORD and ZCORN, or else DX, DY, DZ and TOPS");
    }

    std::vector<double> take_geometry(const std::string& name, std::size_t count) {
        auto entry = deck_.geometry.extract(name);
        if (!entry) {
            fail_missing(name);
        }
        const std::vector<double>& values = entry.mapped();
        if (values.size() != count) {
            fail(fmt::format("{} has {} values, and a grid of {} x {} x {} cells needs {}", name, values.size(),
                             deck_.size[0], deck_.size[1], deck_.size[2], count));
        }
        const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
        if (bad != values.end()) {
            fail(fmt::format("value {} of {} is not a finite number", bad - values.begin() + 1, name));
        }
        return std::move(entry.mapped());
    }

    /// Empty if there is none.
    std::vector<double> take_property(const std::string& name) {
        auto entry = deck_.properties.extract(name);
        return entry ? std::move(entry.mapped()) : std::vector<double>();
    }

    /// DX, DY or DZ for each cell. A cell without a value has that of the cell above.
    std::vector<double> block_sizes(std::size_t axis) {
        const std::string name = fmt::format("D{}", "XYZ"[axis]);
        std::vector<double> sizes = take_property(name);
        if (sizes.empty()) {
            if (!deck_.geometry.contains(name + "V")) {
                fail_missing(name);
            }
            const std::vector<double> along = take_geometry(name + "V", deck_.size[axis]);
            deck_.whole().for_each([&](const Index& cell) { sizes.push_back(along[cell[axis]]); });
        }
        deck_.whole().for_each([&](const Index& cell) {
            double& size = sizes[deck_.position(cell)];
            size = std::isnan(size) && cell[2] > 0 ? sizes[deck_.position({cell[0], cell[1], cell[2] - 1})] : size;
            if (!(size >= 0) || std::isinf(size)) {
                fail(fmt::format("{} of cell {} is {}", name, cell_name(cell),
                                 std::isnan(size) ? "missing" : fmt::format("{}", size)));
            }
        });
        return sizes;
    }

    void erect_pillars() {
        std::array<std::vector<double>, 2> places;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const std::vector<double> sizes = block_sizes(axis);
            places[axis].resize(deck_.size[axis] + 1);
            deck_.whole().for_each([&](const Index& cell) {
                Index first{};
                first[axis] = cell[axis];
                if (sizes[deck_.position(cell)] != sizes[deck_.position(first)]) {
                    fail(fmt::format("D{} differs between the cells {} and {}, so the blocks do not fit together",
                                     "XY"[axis], cell_name(first), cell_name(cell)));
                }
                places[axis][cell[axis] + 1] = sizes[deck_.position(cell)];
            });
            std::partial_sum(places[axis].begin(), places[axis].end(), places[axis].begin());
        }
        for (const double y : places[1]) {
            for (const double x : places[0]) {
                grid_.pillars.insert(grid_.pillars.end(), {x, y, 0, x, y, 1});
            }
        }
    }

    /// A block lies right below the one above it, unless TOPS gives it another depth.
    void stack_blocks() {
        constexpr double rounding = 1e-9;
        const std::vector<double> heights = block_sizes(2);
        const std::vector<double> tops = take_property("TOPS");
        std::vector<double> surface(grid_.pillar_count(), tops.empty() ? 0 : std::nan(""));
        if (deck_.geometry.contains("DEPTHZ")) {
            surface = take_geometry("DEPTHZ", surface.size());
        } else if (tops.empty()) {
            note(source_ + ": there is no TOPS, so the top of the grid is at depth 0");
        }
        grid_.depths.resize(8 * heights.size());
        deck_.whole().for_each([&](const Index& cell) {
            const double given = tops.empty() ? std::nan("") : tops[deck_.position(cell)];
            for (std::size_t corner = 0; corner < 4; ++corner) {
                double top = cell[2] == 0 ? surface[grid_.pillar(cell, corner)]
                                          : grid_.depth({cell[0], cell[1], cell[2] - 1}, corner + 4);
                top = std::isnan(given) || std::fabs(given - top) <= rounding * std::fabs(top) ? top : given;
                const double bottom = top + heights[deck_.position(cell)];
                if (!std::isfinite(bottom)) {
                    fail(fmt::format("TOPS of cell {} is missing or not finite", cell_name(cell)));
                }
                grid_.depths[grid_.depth_index(cell, corner)] = top;
                grid_.depths[grid_.depth_index(cell, corner + 4)] = bottom;
            }
        });
    }

    /// Where a corner lies above the one before it in its column, it is lowered to that, as simulators do.
    void uncross_layers() {
        const auto for_each_active = [&](const auto& visit) {
            deck_.whole().for_each([&](const Index& cell) {
                for (std::size_t corner = 0; corner < 8 && grid_.is_active[deck_.position(cell)]; ++corner) {
                    visit(cell, corner);
                }
            });
        };
        double thickness = 0;
        for_each_active([&](const Index& cell, std::size_t corner) {
            thickness += corner < 4 ? grid_.depth(cell, corner + 4) - grid_.depth(cell, corner) : 0;
        });
        const double down = thickness < 0 ? -1 : 1;
        std::vector<double> reached(4 * deck_.size[0] * deck_.size[1], std::numeric_limits<double>::lowest());
        std::int64_t moved = 0;
        std::pair<double, Index> farthest{0, {}};
        for_each_active([&](const Index& cell, std::size_t corner) {
            double& depth = grid_.depths[grid_.depth_index(cell, corner)];
            double& least = reached[4 * deck_.position({cell[0], cell[1], 0}) + corner % 4];
            if (down * depth < least) {
                ++moved;
                farthest = std::max(farthest, {least - down * depth, cell});
            }
            least = std::max(least, down * depth);
            depth = down * least;
        });
        if (moved > 0) {
            warn(fmt::format("{}: layers cross, so moved {} onto the layer before; the farthest by {:.3g}, in cell {}",
                             source_, counted(moved, "corner"), farthest.first, cell_name(farthest.second)));
        }
    }

    Deck& deck_;
    const std::string& source_;
    Grid grid_;
};

} // namespace

Vec3 Grid::point_on(std::size_t pillar, double depth) const {
    const double* ends = &pillars[6 * pillar];
    const double along = ends[2] == ends[5] ? 0 : (depth - ends[2]) / (ends[5] - ends[2]);
    return {ends[0] + along * (ends[3] - ends[0]), ends[1] + along * (ends[4] - ends[1]), depth};
}

Grid take_grid(Deck& deck, const std::string& source) {
    return GridMaker(deck, source).make();
}

std::string cell_name(const Index& cell) {
    return fmt::format("({}, {}, {})", cell[0] + 1, cell[1] + 1, cell[2] + 1);
}

} // namespace polyvem::formats::grdecl
