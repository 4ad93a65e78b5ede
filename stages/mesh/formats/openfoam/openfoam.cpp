// OpenFOAM's polyMesh: each face is listed once, with the cell that owns it and, if it is internal, its neighbour.

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/openfoam/foam_fields.hpp"
#include "stages/mesh/formats/openfoam/foam_file.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace polyvem::formats {
namespace {

using FoamLabels = std::vector<std::int64_t>;

void read_foam_points(const InputFile& input, MeshBuilder& builder) {
    FoamFile file(input);
    std::int64_t number = 0;
    for (const Vec3& position : file.read_vectors()) {
        builder.add_point(position, number++);
    }
    builder.report_precision(file.precision());
}

FaceList read_foam_faces(const InputFile& input, std::size_t point_count) {
    FoamFile file(input);
    FaceList faces;
    const auto add_face = [&](std::span<const std::int64_t> points) {
        for (const std::int64_t point : points) {
            if (static_cast<std::size_t>(point) >= point_count) {
                file.tokens().fail(fmt::format("face {} names point {}, which does not exist: there are {}",
                                               faces.size(), point, point_count));
            }
            faces.add_point(PointId(point));
        }
        faces.end_face();
    };
    FoamLabels points;
    if (file.class_name() != "faceCompactList") {
        file.read_list("faces", [&] {
            file.read_labels(points, 0);
            add_face(points);
        });
        return faces;
    }
    FoamLabels offsets;
    file.read_labels(offsets, 1);
    file.read_labels(points, 0);
    if (!offsets.empty() && (offsets.front() != 0 || offsets.back() != std::ssize(points) ||
                             !std::is_sorted(offsets.begin(), offsets.end()))) {
        file.tokens().fail(fmt::format("the offsets of the faces do not rise from 0 to {}", points.size()));
    }
    for (std::size_t face = 0; face + 1 < offsets.size(); ++face) {
        add_face({points.data() + offsets[face], points.data() + offsets[face + 1]});
    }
    return faces;
}

/// The cell on one side of each face. Old files give boundary faces the neighbour -1.
FoamLabels read_foam_face_cells(const InputFile& input, std::size_t face_count, bool of_every_face) {
    FoamLabels cells;
    FoamFile(input).read_labels(cells, face_count);
    if (cells.size() > face_count || (of_every_face && cells.size() < face_count)) {
        throw InputError({input.name}, fmt::format("there are {} entries for {} faces", cells.size(), face_count));
    }
    for (std::size_t face = 0; face < cells.size(); ++face) {
        if (static_cast<std::size_t>(cells[face]) >= face_count && (of_every_face || cells[face] != -1)) {
            throw InputError({input.name}, fmt::format("face {} names cell {}, which {} faces cannot make", face,
                                                       cells[face], face_count));
        }
    }
    return cells;
}

struct FoamPatch {
    std::string name;
    std::string type;
    std::size_t first = SIZE_MAX;
    std::size_t count = SIZE_MAX;
    std::string twin; ///< Another patch at the same place, on the same side.
    std::vector<std::string> groups;

    /// Whether the solution goes on across it. Any other patch is a wall, even with cells on its far side.
    bool is_coupled() const {
        return type.starts_with("cyclic") || type.starts_with("processor") || type.ends_with("Cyclic") ||
               to_lower(type).ends_with("ggi");
    }
};

std::vector<FoamPatch> read_foam_patches(const InputFile& input, std::size_t face_count) {
    FoamFile file(input);
    std::vector<FoamPatch> patches;
    std::size_t labelled = 0;
    file.read_list("patches", [&] {
        FoamPatch& patch = patches.emplace_back(FoamPatch{file.name()});
        file.read_dictionary([&](std::string_view key) {
            if (key == "type") {
                patch.type = file.word();
            } else if (key == "startFace") {
                patch.first = static_cast<std::size_t>(file.tokens().integer());
            } else if (key == "nFaces") {
                patch.count = static_cast<std::size_t>(file.tokens().integer());
            } else if (key == "originalPatch" || key == "nonOverlapPatch") {
                patch.twin = file.name();
            } else if (key == "inGroups") {
                patch.groups = file.peek_words();
            }
        });
        if (patch.groups.size() >= limits::labels_of_cell) {
            file.tokens().fail(fmt::format("patch {} has more than {} labels, which is the limit", excerpt(patch.name),
                                           limits::labels_of_cell));
        }
        if (patch.first > face_count || patch.count > face_count - std::max(patch.first, labelled)) {
            file.tokens().fail(fmt::format("patch {} needs a startFace and nFaces of its own within the {} faces",
                                           excerpt(patch.name), face_count));
        }
        labelled += patch.count;
    });
    return patches;
}

/// A cyclicACMI patch and its twin list the same faces, which a cell must have only once.
void disown_repeated_faces(const std::vector<FoamPatch>& patches, const FaceList& faces, FoamLabels& owner) {
    for (const FoamPatch& patch : patches) {
        const auto twin = patch.twin.empty() ? patches.end() : std::ranges::find(patches, patch.twin, &FoamPatch::name);
        for (std::size_t i = 0; twin != patches.end() && i < std::min(patch.count, twin->count); ++i) {
            const std::size_t face = patch.first + i;
            const std::size_t copy = twin->first + i;
            if (face != copy && owner[face] == owner[copy] && std::ranges::equal(faces[face], faces[copy])) {
                owner[copy] = -1;
            }
        }
    }
}

void add_foam_cells(const FoamFiles& files, const FaceList& faces, const std::vector<FoamPatch>& patches,
                    MeshBuilder& builder) {
    std::array<FoamLabels, 2> face_to_cell{read_foam_face_cells(files.owner, faces.size(), true),
                                           read_foam_face_cells(files.neighbour, faces.size(), false)};
    disown_repeated_faces(patches, faces, face_to_cell[0]);
    const auto for_each_side = [&](const auto& visit) {
        for (const FoamLabels& cells : face_to_cell) {
            for (std::size_t face = 0; face < cells.size(); ++face) {
                if (cells[face] >= 0) {
                    visit(static_cast<std::size_t>(cells[face]), face);
                }
            }
        }
    };
    std::vector<Offset> next; // Of each cell: first its count of faces, then where its next face goes.
    for_each_side([&](std::size_t cell, std::size_t /*face*/) {
        next.resize(std::max(next.size(), cell + 1));
        ++next[cell];
    });
    std::vector<std::uint32_t> cell_to_faces(exclusive_scan(next));
    for_each_side([&](std::size_t cell, std::size_t face) { cell_to_faces[next[cell]++] = std::uint32_t(face); });

    Offset side = 0;
    std::vector<PointId> loop;
    for (std::size_t cell = 0; cell < next.size(); ++cell) {
        builder.begin_cell(static_cast<std::int64_t>(cell));
        for (; side < next[cell]; ++side) {
            const std::size_t face = cell_to_faces[side];
            loop.assign(faces[face].begin(), faces[face].end());
            if (static_cast<std::size_t>(face_to_cell[0][face]) != cell) { // A face points out of its owner.
                std::reverse(loop.begin(), loop.end());
            }
            builder.add_side(loop);
        }
    }
}

void add_foam_patches(const std::vector<FoamPatch>& patches, const FoamFiles& files, const FaceList& faces,
                      MeshBuilder& builder) {
    std::set<std::string> originals; // A non-conformal coupling has no faces, and names the patch that has them.
    for (const FoamPatch& patch : patches) {
        if (patch.is_coupled() && !patch.twin.empty()) {
            originals.insert(patch.twin);
        }
    }
    std::vector<std::string> coupled;
    for (const FoamPatch& patch : patches) {
        const bool is_coupled = patch.is_coupled() || originals.contains(patch.name);
        Label<FacetId>& label = builder.boundaries.named(patch.name);
        for (std::size_t face = patch.first; face < patch.first + patch.count; ++face) {
            label.members.push_back(builder.add_facet(faces[face]));
            if (!is_coupled) {
                builder.add_wall(label.members.back());
            }
        }
        if (is_coupled && patch.count > 0) {
            coupled.push_back(patch.name);
        }
    }
    if (!coupled.empty()) {
        note(fmt::format("{}: the coupled patches {} are joined where they touch, and are otherwise plain boundaries: "
                         "nothing is periodic",
                         files.boundary.name, some_names(coupled)));
    }
}

/// Calls `add(name, members)` for each zone. `thing` is "cell", "face" or "point", of which there are `count`.
template <class Add>
void read_foam_zones(const std::optional<InputFile>& input, const std::string& thing, std::size_t count,
                     const Add& add) {
    if (!input) {
        return;
    }
    FoamFile file(*input);
    file.read_list("zones", [&] {
        const std::string name = file.name();
        FoamLabels members;
        file.read_dictionary([&](std::string_view key) {
            if (key == "flipMap") {
                file.skip_flags();
            } else if (key == thing + "Labels") {
                file.read_labels(members, 1);
            }
        });
        for (const std::int64_t member : members) {
            if (static_cast<std::size_t>(member) >= count) {
                file.tokens().fail(fmt::format("zone {} names {} {}, which does not exist: there are {}", excerpt(name),
                                               thing, member, count));
            }
        }
        add(name, members);
    });
}

/// `kind` is "zone" or "group", which is added to a name until it is free.
Label<FacetId>& label_with_free_name(const std::string& given, const std::string& kind,
                                     const std::set<std::string>& taken, MeshBuilder& builder) {
    std::string name = given;
    while (taken.contains(name)) {
        name += "_" + kind;
    }
    if (name != given) {
        note(fmt::format("{}: the {} {} is called {}, since other faces have its name", builder.source(), kind,
                         excerpt(given), excerpt(name)));
    }
    return builder.boundaries.named(name);
}

/// Patches keep their names before zones do, and zones before groups of patches.
void add_foam_zones_and_groups(const FoamFiles& files, const std::vector<FoamPatch>& patches, const FaceList& faces,
                               MeshBuilder& builder) {
    std::set<std::string> taken;
    std::map<std::string, std::set<std::string>> groups;
    for (const FoamPatch& patch : patches) {
        if (patch.count > 0) {
            taken.insert(patch.name);
            for (const std::string& group : patch.groups) {
                groups[group].insert(patch.name);
            }
        }
    }
    std::set<std::string> zones;
    read_foam_zones(files.face_zones, "face", faces.size(), [&](const std::string& name, const FoamLabels& members) {
        Label<FacetId>& zone = label_with_free_name(name, "zone", taken, builder);
        zones.insert(zone.name);
        for (const std::int64_t face : members) {
            zone.members.push_back(builder.add_facet(faces[static_cast<std::size_t>(face)]));
        }
    });
    taken.merge(zones);
    for (const auto& [name, members] : groups) {
        if (members == std::set{name}) { // The patch is the group.
            continue;
        }
        Label<FacetId>& group = label_with_free_name(name, "group", taken, builder);
        taken.insert(group.name);
        for (const std::string& patch : members) {
            const std::vector<FacetId>& own = builder.boundaries.named(patch).members;
            group.members.insert(group.members.end(), own.begin(), own.end());
        }
    }
}

void report_foam_point_zones(const FoamFiles& files, std::size_t point_count) {
    std::vector<std::string> names;
    try {
        read_foam_zones(files.point_zones, "point", point_count,
                        [&](const std::string& name, const FoamLabels& /*members*/) { names.push_back(name); });
    } catch (const InputError& error) {
        note(fmt::format("{}; point zones are not needed", error.what()));
    }
    if (!names.empty()) {
        note(fmt::format("{}: left out the point zones {}; only cells and faces have labels", files.folder,
                         some_names(names)));
    }
}

} // namespace

Mesh read_openfoam(const FoamFiles& files) {
    MeshBuilder builder(files.folder);
    read_foam_points(files.points, builder);
    const FaceList faces = read_foam_faces(files.faces, builder.point_count());
    const std::vector<FoamPatch> patches = read_foam_patches(files.boundary, faces.size());
    add_foam_cells(files, faces, patches, builder);
    add_foam_patches(patches, files, faces, builder);
    read_foam_zones(files.cell_zones, "cell", builder.cell_count(),
                    [&](const std::string& name, const FoamLabels& cells) {
                        Label<ElementId>& zone = builder.regions.named(name);
                        for (const std::int64_t cell : cells) {
                            zone.members.emplace_back(cell);
                        }
                    });
    add_foam_zones_and_groups(files, patches, faces, builder);
    report_foam_point_zones(files, builder.point_count());
    read_foam_fields(files, builder);
    return builder.finish();
}

} // namespace polyvem::formats
