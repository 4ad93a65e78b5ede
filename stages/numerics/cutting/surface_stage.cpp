#include "stages/numerics/cutting/surface_stage.hpp"

#include "stages/numerics/cutting/plateaus.hpp"
#include "stages/numerics/cutting/surface_cut.hpp"

#include <fmt/core.h>

namespace polyvem::cutting {

Formula formula_at(const Node& text, const std::string& key) {
    return Formula::parse(read_text(text), {key, text.where});
}

void SurfaceStage::validate_as(const std::string& name, const Node& section) const {
    if (formula.is_null()) {
        section.fail(fmt::format("give the formula, as in '{}: hypot(x, y, z) - 1'", name));
    }
    formula_at(formula, "mesh." + name);
}

void SurfaceStage::run_as(const std::string& name, bool keeps_both_sides, const Mesh& given,
                          const reshaping::Reshaped* earlier, const reshaping::Borders* borders,
                          reshaping::Reshaped& result) const {
    reshaping::Surface surface{name, formula_at(formula, "mesh." + name)};
    const reshaping::Borders kept = borders != nullptr ? *borders : reshaping::Borders();
    reshaping::reshape(given, earlier, "mesh." + name, result, [&](const Topology& topology, const Labels& labels) {
        surface.formula = without_plateaus(surface.formula, topology);
        const Materials materials = materials_of(kept, given, earlier, topology);
        return cut_along(topology, labels, materials, {surface, keeps_both_sides, snap},
                         earlier != nullptr ? earlier->surfaces : std::span<const reshaping::Surface>());
    });
    result.surfaces.push_back(surface);
    result.borders = kept;
}

} // namespace polyvem::cutting
