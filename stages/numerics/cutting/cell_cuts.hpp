#pragma once

#include "stages/numerics/cutting/cap_shaper.hpp"
#include "stages/numerics/cutting/crossings.hpp"
#include "stages/numerics/cutting/tangles.hpp"

#include <vector>

namespace polyvem::cutting {

/// How a cell is to be cut along a surface.
struct CellPlan {
    LooseCell cell;
    Division division;
    std::vector<Hub> hubs; ///< Their points follow those of the cell.
    Sign side;             ///< Of a cell that stays whole; otherwise 0.
    bool has_failed;
};

class CellPlanner {
public:
    /// The cell's faces have been split. If it `is_intricate`, its caps may cross, so its pieces are checked.
    void plan(const DividedMesh& mesh, const LevelSet& level, CellId cell, bool is_intricate, CellPlan& plan);

private:
    bool has_sound_pieces(const CellPlan& plan);

    std::vector<Sign> signs_;
    CellSplitter splitter_;
    CapShaper shaper_;
    TangleFinder tangles_;
    Loops triangles_;
    std::vector<int> reversed_;
};

} // namespace polyvem::cutting
