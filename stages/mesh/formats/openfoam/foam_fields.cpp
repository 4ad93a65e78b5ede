#include "stages/mesh/formats/openfoam/foam_fields.hpp"

#include "framework/support/error.hpp"
#include "stages/mesh/formats/openfoam/foam_file.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::formats {
namespace {

struct FoamFieldClass {
    std::string_view name;
    std::size_t width;
    /// For each component that is kept, the one in the file. Programs disagree on the order of six, but not of nine.
    std::vector<std::size_t> components;
};

const FoamFieldClass* foam_field_class(std::string_view name) {
    static const std::vector<FoamFieldClass> classes{{"volScalarField", 1, {0}},
                                                     {"volSphericalTensorField", 1, {0}},
                                                     {"volVectorField", 3, {0, 1, 2}},
                                                     {"volSymmTensorField", 6, {0, 1, 2, 1, 3, 4, 2, 4, 5}},
                                                     {"volTensorField", 9, {0, 1, 2, 3, 4, 5, 6, 7, 8}}};
    const auto found = std::ranges::find(classes, name.substr(0, name.find("::Internal")), &FoamFieldClass::name);
    return found == classes.end() ? nullptr : &*found;
}

void read_foam_field(FoamFile& file, const FoamFieldClass& kind, const std::string& name, MeshBuilder& builder) {
    file.skip_to(file.class_name().ends_with("::Internal") ? "value" : "internalField");
    const std::size_t cells = builder.cell_count();
    const bool is_uniform = file.word() == "uniform";
    std::vector<double> values;
    is_uniform ? file.read_value(values, kind.width) : file.read_values(values, kind.width, cells);
    if (!is_uniform && values.size() != kind.width * cells) {
        file.tokens().fail(fmt::format("there are {} values for {} cells", values.size() / kind.width, cells));
    }
    const std::size_t width = kind.components.size();
    const std::span<double> kept = builder.cell_data.find(name, width, cells);
    for (std::size_t i = 0; i < kept.size(); ++i) {
        kept[i] = values[(is_uniform ? 0 : i / width * kind.width) + kind.components[i % width]];
    }
}

} // namespace

void read_foam_fields(const FoamFiles& files, MeshBuilder& builder) {
    for (const auto& [name, load] : files.fields) {
        const FoamFieldClass* kind = nullptr;
        try {
            const InputFile input = load();
            FoamFile file(input);
            kind = foam_field_class(file.class_name());
            if (kind != nullptr) {
                read_foam_field(file, *kind, name, builder);
            }
        } catch (const InputError& error) {
            if (kind != nullptr || name.find('.') == std::string::npos) { // Not for the stray files of a folder.
                builder.cell_data.leave_out(name, error.what());
            }
        }
    }
}

} // namespace polyvem::formats
