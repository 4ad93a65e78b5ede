#pragma once

#include "framework/config/options.hpp"
#include "stages/components/reshaping.hpp"

#include <string>

namespace polyvem::cutting {

/// The formula of x, y and z under a key of the config.
Formula formula_at(const Node& text, const std::string& key);

/// What the stages `shape` and `cut` share. Each has a key of its own name, and gives that name to its surface.
struct SurfaceStage {
    Node formula;
    double snap = 0.2;

    template <class Stage>
    static void describe_as(Options<Stage>& options, const char* name, const char* help) {
        options.add(name, &SurfaceStage::formula, help);
        options
            .add("snap", &SurfaceStage::snap,
                 "A vertex moves to the surface if it is nearer than this share of an edge")
            .between(0, 0.3);
    }

    void validate_as(const std::string& name, const Node& section) const;
    void run_as(const std::string& name, bool keeps_both_sides, const Mesh& given, const reshaping::Reshaped* earlier,
                const reshaping::Borders* borders, reshaping::Reshaped& result) const;
};

} // namespace polyvem::cutting
