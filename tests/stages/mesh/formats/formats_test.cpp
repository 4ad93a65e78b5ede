#include "tests/stages/mesh/formats/mesh_fixtures.hpp"

#define ZLIB_CONST
#include <zlib.h>

namespace polyvem::test {
namespace {

struct Fixture {
    std::string name;
    std::string regions;
    std::string boundaries;
    std::int64_t last_cell;
    std::int64_t last_point;
    double volume = 7.0 / 6;
};

const std::vector<Fixture> fixtures{
    {"house.vtu", "/1:0 /2:1", "/7:0", 2, 8},
    {"house_94.vtu", "/1:0 /2:1", "/7:0", 2, 8},
    {"house_20.vtk", "/1:0 /2:1", "/7:0", 2, 8},
    {"house_51.vtk", "/1:0 /2:1", "/7:0", 2, 8},
    {"house_22.msh", "room/1:0 attic/2:1", "floor/7:0", 12, 9'000'000'000},
    {"house_41.msh", "room/1:0 attic/2:1", "floor/7:0", 12, 9'000'000'000},
    {"house_fvca6.msh", "/1:0 /2:1", "", 2, 9},
    {"house.ovm", "/1:0 /2:1", "/7:0", 1, 8},
    {"house_rf.node", "", "", 1, 8},
    {"house_rf.ele", "", "", 1, 8},
    {"roof.node", "/1:0 /2:1", "/7:0,1", 2, 5, 1.0 / 6},
    {"roof.ele", "/1:0 /2:1", "/7:0,1", 2, 5, 1.0 / 6},
    {"foam/constant/polyMesh/points", "room/:0 attic/:1", "floor/:0 rest/:1,2,3,4,5,6,7,8 wall/:0", 1, 8},
    {"foam/constant/polyMesh/boundary", "room/:0 attic/:1", "floor/:0 rest/:1,2,3,4,5,6,7,8 wall/:0", 1, 8},
};

void check_is(const Mesh& mesh, const Fixture& expected) {
    REQUIRE(mesh.element_to_sides.size() == 2);
    CHECK(volume_of_convex_cells(mesh) == doctest::Approx(expected.volume).epsilon(1e-14));
    CHECK(describe_labels(mesh.region_labels) == expected.regions);
    CHECK(describe_labels(mesh.boundary_labels) == expected.boundaries);
    CHECK(mesh.element_number[ElementId(1)] == expected.last_cell);
    CHECK(mesh.point_number[PointId(mesh.points.size() - 1)] == expected.last_point);
    if (!expected.boundaries.empty()) {
        for (const PointId point : mesh.facet_to_points[FacetId(0)]) {
            CHECK(mesh.points.z[point] == mesh.points.z[PointId(0)]);
        }
    }
}

std::string gzipped(const std::string& text) {
    z_stream stream{};
    deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
    std::string packed(deflateBound(&stream, text.size()), '\0');
    stream.next_in = reinterpret_cast<const Bytef*>(text.data());
    stream.avail_in = static_cast<uInt>(text.size());
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = static_cast<uInt>(packed.size());
    deflate(&stream, Z_FINISH);
    deflateEnd(&stream);
    return packed.substr(0, stream.total_out);
}

std::string in_utf16(const std::string& ascii, bool little_endian) {
    std::string wide;
    for (const char letter : ascii) {
        wide += little_endian ? std::string{letter, '\0'} : std::string{'\0', letter};
    }
    return wide;
}

} // namespace

TEST_CASE("every format gives its cells, labels and numbers, however the file was saved") {
    for (const Fixture& expected : fixtures) {
        CAPTURE(expected.name);
        const FixtureCopy folder;
        const std::string text = fixture_text(expected.name);
        const std::size_t half = text.size() / 2;
        for (const std::string& saved :
             {text, "\xef\xbb\xbf" + text, "\xff\xfe" + in_utf16(text, true), in_utf16(text, false),
              replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"), replaced(text, "\n", " \t\n"), text + "\n\n",
              gzipped(text), gzipped(text.substr(0, half)) + gzipped(text.substr(half))}) {
            check_is(folder.read_with(expected.name, saved), expected);
        }
        if (const std::string tip = "0.5 0.5 1.5"; text.find(tip) != std::string::npos) {
            check_is(folder.read_edited(expected.name, tip, "5.0D-01 +.5 0.15d+001"), expected);
            const std::size_t line = text.rfind('\n', text.find(tip));
            check_is(folder.read_with(expected.name, std::string(text).insert(line, "\n\n# a remark")), expected);
        }
    }
}

TEST_CASE("content decides the format, not the name") {
    const FixtureCopy folder;
    for (const Fixture& expected : std::span(fixtures).first(8)) {
        CAPTURE(expected.name);
        check_is(folder.read_with("mesh.dat", fixture_text(expected.name)), expected);
        check_is(folder.read_with("mesh.msh.gz", gzipped(fixture_text(expected.name))), expected);
    }
}

TEST_CASE("an OpenFOAM mesh is found from its case, and its files may end in .gz") {
    const FixtureCopy folder;
    folder.write("foam/constant/polyMesh/faces.gz", gzipped(fixture_text("foam/constant/polyMesh/faces")));
    std::filesystem::remove(folder.path() / "foam/constant/polyMesh/faces");
    folder.write("foam/case.foam", "");
    for (const char* name : {"foam", "foam/constant", "foam/constant/polyMesh/", "foam/case.foam"}) {
        check_is(formats::read_mesh(folder.path() / name), fixtures.back());
    }
}

TEST_CASE("a Gmsh element that is listed for each of its groups is one cell") {
    const FixtureCopy folder;
    const std::string text = replaced(fixture_text("house_22.msh"), "$Elements\n4", "$Elements\n5");
    const auto with_group = [&](const std::string& group) {
        return folder.read_with(
            "a.msh", replaced(text, "$EndElements", "13 5 2 " + group + " 1 10 20 30 40 50 60 70 80\n$EndElements"));
    };
    CHECK(describe_labels(with_group("2").region_labels) == "room/1:0 attic/2:0,1");
    CHECK(with_group("1").element_to_sides.size() == 3); // A true repeat is left for `topology` to refuse.
}

TEST_CASE("names in a Windows code page become UTF-8") {
    const Mesh mesh = FixtureCopy().read_edited("house_41.msh", "room", "pi\xe8\x63\x65 <1>");
    CHECK(mesh.region_labels[0].name == "pièce <1>");
}

TEST_CASE("the option labels names the array") {
    CHECK(describe_labels(formats::read_mesh(fixture("house.vtu"), {"colour"}).region_labels) == "/5:0 /6:1");
    CHECK(formats::read_mesh(fixture("house_51.vtk"), {"part of house"}).region_labels.size() == 2);
    CHECK_THROWS_WITH_AS(formats::read_mesh(fixture("house.vtu"), {"color"}),
                         doctest::Contains("did you mean 'colour'"), InputError);
}

TEST_CASE("the precision follows the type, or the digits that were printed") {
    const FixtureCopy folder;
    const auto precision = [&](const std::string& from, const std::string& to) {
        return folder.read_edited("house_20.vtk", from, to).coordinate_precision;
    };
    CHECK(precision("1.5", "1.25") == 0);
    CHECK(precision("1.5", "1.33333") / 5e-6 == doctest::Approx(1));
    CHECK(precision("1.5", "-0.00133333333e+03") / 5e-9 == doctest::Approx(1));
    CHECK(precision("1.5", "1.3333333333333333") == 0);
    CHECK(precision("double", "float") == 0x1p-24);
    const std::string single = replaced(replaced(fixture_text("house.vtu"), "Float64", "Float32"), "1.5", "1.1");
    CHECK(folder.read_with("a.vtu", single).points.z[PointId(8)] == double{1.1F});
}

TEST_CASE("faults are refused with the place and the cause") {
    struct Fault {
        std::string name, from, to, message;
    };
    const std::string foam = "foam/constant/polyMesh/";
    const std::vector<Fault> faults{
        {"house.vtu", "\"9\"", "\"2000000000\"", "house.vtu:6: the header promises 2000000000 points"},
        {"house.vtu", "0 1 2 3 4 5 6 7 ", "0 1 2 3 4 5 6 9 ", "house.vtu: cell 0 names point 9, which does not exist"},
        {"house.vtu", "0.5 0.5 1.5", "0.5 nan 1.5", "house.vtu: point 8 has a coordinate that is not a finite"},
        {"house.vtu", "0.5 0.5 1.5", "0,5 0,5 1,5", "house.vtu:15: expected a number, found '0,5'; write a decimal"},
        {"house.vtu", "8 12 17", "7 12 17", "cell 0 is a hexahedron and has 7 points instead of 8"},
        {"house.vtu", "12 9 42", "12 9 41", "cell 2 has the VTK type 41"},
        {"house.vtu", ">5  4", ">6  4", "cell 2 promises 6 faces and lists fewer"},
        {"house.vtu", "</VTKFile>", "", "the file stops short"},
        {"house_94.vtu", ">0 1 2 3 4<", ">0 1 2 3 5<", "cell 2 names face 5, which does not exist"},
        {"house_20.vtk", "POINTS 9", "POINTS 900000000", "house_20.vtk:5: the file promises 900000000 points"},
        {"house_20.vtk", "UNSTRUCTURED_GRID", "POLYDATA", "house_20.vtk:4: the data set is 'POLYDATA'"},
        {"house_51.vtk", "12 7 14", "4 7 4", "house_51.vtk: the file has no 3D cells"},
        {"house_22.msh", "1 1 10 20 30 40 50", "1 1 10 20 30 40 51", "house_22.msh:26: element 11 names point 51"},
        {"house_22.msh", "20 1 0 0", "10 1 0 0", "house_22.msh:13: there are two points with the number 10"},
        {"house_41.msh", "4.1 0 8", "4 0 8", "house_41.msh:2: version 4 of Gmsh's format is not read"},
        {"house_41.msh", "3 1 0 9", "3 1 0 4000000000", "house_41.msh:18: the file promises 4000000000 nodes"},
        {"house_fvca6.msh", "5 1 7 8 9 10", "5 1 7 8 9 11", "house_fvca6.msh:20: there is no face 11"},
        {"house_fvca6.msh", "Vertices 9", "Vertices 8", "house_fvca6.msh:17: expected the next section"},
        {"house.ovm", "4 0 2 4 6", "4 0 4 2 6", "the half-edges of face 0 do not join head to tail"},
        {"house.ovm", "5 1 12", "5 1 1", "face 0 belongs to more than two cells"},
        {"house_rf.ele", "2 0\n", "1 0\n", "house_rf.ele:10: expected the end of the file after the last cell"},
        {"roof.node", "5 3 1 1", "5 2 1 1", "roof.node:1: the points have 2 coordinates"},
        {"roof.ele", "1 3 4 5 2", "1 3 4", "roof.ele:3: element 2 has fewer than 4 points"},
        {foam + "owner", "10(0 0 ", "10(0 ", "owner:10: the list promises 10 numbers and holds 9"},
        {foam + "owner", "1 1)", "1 2000000000)", "owner: face 9 names cell 2000000000"},
        {foam + "neighbour", "1{1}", "2000000000{1}", "neighbour:10: the list promises 2000000000 equal numbers"},
        {foam + "boundary", "nFaces 8", "nFaces 9", "boundary:13: patch 'rest' needs a startFace and nFaces"},
        {foam + "cellZones", "1(1)", "1(2)", "cellZones:13: zone 'attic' names cell 2"},
    };
    for (const auto& [name, from, to, message] : faults) {
        const std::string refusal = FixtureCopy().refusal(name, replaced(fixture_text(name), from, to));
        CHECK_MESSAGE(refusal.find(message) != std::string::npos, refusal);
    }
    CHECK(FixtureCopy().refusal("a.vtu", "") == "a.vtu: the file is empty");
    CHECK(FixtureCopy().refusal("a.stl", "solid a\n").starts_with("a.stl: this is not a mesh in a format"));
    CHECK(FixtureCopy().refusal("a.node", "0 3 0 0").starts_with("a.ele: there is no such file"));
    CHECK(FixtureCopy().refusal("a.gz", gzipped("OVM ASCII").substr(0, 15)) == "a.gz: the compressed data stop short");
}

TEST_CASE("a file that is cut anywhere before its last cell is refused") {
    const FixtureCopy folder;
    for (const auto& [name, last_needed] : {std::pair{"house.vtu", "</VTKFile"},
                                            {"house_20.vtk", "11 8 4"},
                                            {"house_41.msh", "$EndElement"},
                                            {"house.ovm", "12 14 16 "},
                                            {"house_fvca6.msh", "3 8 5 "},
                                            {"house_rf.ele", "4 3 7 4 "}}) {
        const std::string text = fixture_text(name);
        REQUIRE(text.rfind(last_needed) != std::string::npos);
        for (std::size_t size = 0; size <= text.rfind(last_needed); size += 3) {
            CHECK_THROWS_AS(folder.read_with(name, text.substr(0, size)), InputError);
        }
    }
}

} // namespace polyvem::test
