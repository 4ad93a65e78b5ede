#include "framework/config/option_types.hpp"
#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/refusal.hpp"

#include <numbers>

namespace polyvem {

TEST_CASE("numbers are read as people type them") {
    CHECK(read_integer("1e5") == 100000);
    CHECK(read_integer("100_000") == 100000);
    CHECK(read_integer("+010") == 10);
    CHECK(read_integer("20^3") == 8000);
    CHECK(read_integer("2.0") == 2);
    CHECK(read_integer("9007199254740993") == 9007199254740993);
    CHECK(read_real("−1e−3") == -1e-3);
    CHECK(read_real("1.5D-2") == 1.5e-2);
    CHECK(read_real(".5") == 0.5);
    CHECK(read_real("2*pi") == 2 * std::numbers::pi);
    CHECK(read_real("2×π") == 2 * std::numbers::pi);
    CHECK(read_boolean("Yes"));
    CHECK_FALSE(read_boolean("FALSE"));
}

TEST_CASE("what could be two numbers, or none, is refused") {
    CHECK_REFUSED(read_real("0,5"), "decimal comma write a point, as in 0.5");
    CHECK_REFUSED(read_real("1,5e-3"), "decimal comma");
    CHECK_REFUSED(read_integer("1,000"), "groups thousands, write 1000");
    CHECK_REFUSED(read_integer("8.000"), "groups thousands, write 8000");
    CHECK_REFUSED(read_real("10−8"), "write 1e-8");
    CHECK_REFUSED(read_integer("2.5"), "whole number");
    CHECK_REFUSED(read_integer("1e30"), "too large");
    for (const char* text : {"", "nan", "inf", "1e999", "1/0", "x", "1 000", "_1", "1_", "0x10", "5%"}) {
        INFO(text);
        CHECK_REFUSED(read_real(text), "expected a");
    }
}

TEST_CASE("a file is found from the folder of its config, under one spelling") {
    const test::ScratchFolder folder;
    const std::string mesh = canonical(folder.write("mes maillages/pièce.vtu", "")).string();
    const Node config = read_yaml_file(
        folder.write("configs/a.yaml", "a: ../mes maillages/pièce.vtu\nb: ..\\mes maillages\\pièce.vtu").string());
    CHECK(OptionType<FilePath>::read(*config.find("a")).path == mesh);
    CHECK(OptionType<FilePath>::read(*config.find("b")).path == mesh);
    CHECK_REFUSED(read_yaml_file(folder.path().string()), "Is a directory");
    CHECK_REFUSED(read_yaml_file((folder.path() / "none.yaml").string()), "No such file");
}

TEST_CASE("assigning reaches into maps and lists") {
    Node root = parse_yaml("a: {b: 1}\nlist: [{t: x}, {t: y}]", "c");
    assign(root, {"A.B"}, 2);
    assign(root, {"list.1.t"}, "z");
    assign(root, {"list.2.t"}, "new");
    assign(root, {"list.0"}, Node());
    assign(root, {"fresh.0.t"}, 3);
    CHECK(to_inline_yaml(root) == "{a: {b: 2}, list: [{t: z}, {t: new}], fresh: [{t: 3}]}");
    CHECK(root.find_path("list.1.t")->path == "list.1.t");
    CHECK_REFUSED(assign(root, {"list.3.t"}, 1), "from 0 to 2");
    CHECK_REFUSED(assign(root, {"list.t"}, 1), "expected a number");
    CHECK_REFUSED(assign(root, {"a.b.c"}, 1), "a.b is a single value");
    CHECK_REFUSED(assign(root, {"a..b"}, 1), "is not a key");
}

} // namespace polyvem
