// OpenFOAM's polyMesh: each face is listed once, with the cell that owns it and, if it is internal, its neighbour.

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/foam_file.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"

#include <fmt/core.h>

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

void add_foam_cells(const FoamFiles& files, const FaceList& faces, MeshBuilder& builder) {
    const std::array<FoamLabels, 2> face_to_cell{read_foam_face_cells(files.owner, faces.size(), true),
                                                 read_foam_face_cells(files.neighbour, faces.size(), false)};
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

struct FoamPatch {
    std::string name;
    std::string type;
    std::int64_t first = -1;
    std::int64_t count = -1;
};

FoamPatch read_foam_patch(FoamFile& file) {
    FoamPatch patch{std::string(file.word())};
    file.read_dictionary([&](std::string_view key) {
        if (key == "type") {
            patch.type = file.word();
        } else if (key == "startFace") {
            patch.first = file.tokens().integer();
        } else if (key == "nFaces") {
            patch.count = file.tokens().integer();
        }
    });
    return patch;
}

void read_foam_patches(const InputFile& input, const FaceList& faces, MeshBuilder& builder) {
    FoamFile file(input);
    std::size_t labelled = 0;
    std::vector<std::string> coupled;
    file.read_list("patches", [&] {
        const FoamPatch patch = read_foam_patch(file);
        const auto first = static_cast<std::size_t>(patch.first);
        const auto count = static_cast<std::size_t>(patch.count);
        if (first > faces.size() || count > faces.size() - std::max(first, labelled)) {
            file.tokens().fail(fmt::format("patch {} needs a startFace and nFaces of its own within the {} faces",
                                           excerpt(patch.name), faces.size()));
        }
        labelled += count;
        Label<FacetId>& label = builder.boundaries.named(patch.name);
        for (std::size_t face = first; face < first + count; ++face) {
            label.members.push_back(builder.add_facet(faces[face]));
            builder.add_wall(label.members.back());
        }
        if (count > 0 && (patch.type.starts_with("cyclic") || patch.type.starts_with("processor"))) {
            coupled.push_back(patch.name);
        }
    });
    if (!coupled.empty()) {
        note(fmt::format("{}: the coupled patches {} are plain boundaries here", input.name, join(coupled, ", ")));
    }
}

void read_foam_zones(const InputFile& input, MeshBuilder& builder) {
    FoamFile file(input);
    FoamLabels cells;
    file.read_list("zones", [&] {
        Label<ElementId>& zone = builder.regions.named(std::string(file.word()));
        file.read_dictionary([&](std::string_view key) {
            if (key != "cellLabels") {
                return;
            }
            if (file.tokens().peek() == 'L') { // List<label>
                file.tokens().skip_past(">");
            }
            file.read_labels(cells, 1);
            for (const std::int64_t cell : cells) {
                if (static_cast<std::size_t>(cell) >= builder.cell_count()) {
                    file.tokens().fail(fmt::format("zone {} names cell {}, which does not exist: there are {}",
                                                   excerpt(zone.name), cell, builder.cell_count()));
                }
                zone.members.emplace_back(cell);
            }
        });
    });
}

} // namespace

Mesh read_openfoam(const FoamFiles& files) {
    MeshBuilder builder(files.folder);
    read_foam_points(files.points, builder);
    const FaceList faces = read_foam_faces(files.faces, builder.point_count());
    add_foam_cells(files, faces, builder);
    read_foam_patches(files.boundary, faces, builder);
    if (files.cell_zones) {
        read_foam_zones(*files.cell_zones, builder);
    }
    return builder.finish();
}

} // namespace polyvem::formats
