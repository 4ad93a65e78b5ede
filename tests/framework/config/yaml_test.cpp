#include "framework/config/json.hpp"
#include "framework/config/yaml.hpp"
#include "tests/support/refusal.hpp"

#include <cmath>
#include <random>

namespace polyvem {
namespace {

using namespace std::string_literals;

std::string reread(const std::string& bytes) {
    return to_inline_yaml(parse_yaml(bytes, "c"));
}

std::string text_at(const std::string& yaml, const std::string& path) {
    return parse_yaml(yaml, "c").find_path(path)->text();
}

std::string widened(const std::u32string& text, int width, bool big_endian) {
    std::string bytes;
    for (const char32_t character : text) {
        for (int i = 0; i < width; ++i) {
            bytes += static_cast<char>(character >> 8 * (big_endian ? width - 1 - i : i));
        }
    }
    return bytes;
}

std::string repeated(const std::string& piece, int times) {
    std::string text;
    for (int i = 0; i < times; ++i) {
        text += piece;
    }
    return text;
}

} // namespace

TEST_CASE("a config reads the same in every usual encoding and with every line end") {
    const std::string expected = R"({file: "pièce €.vtu", n: 1})";
    CHECK(reread("file: pièce €.vtu\nn: 1\n") == expected);
    CHECK(reread("\uFEFFfile: pièce €.vtu\r\nn: 1\r\n") == expected);
    CHECK(reread("file: pièce €.vtu\rn: 1") == expected);
    CHECK(reread("file: pi\xE8"s + "ce \x80.vtu\r\nn: 1\r\n\x1A") == expected);
    for (const std::u32string mark : {U"", U"\uFEFF"}) {
        for (const int width : {2, 4}) {
            CHECK(reread(widened(mark + U"file: pièce €.vtu\r\nn: 1", width, false)) == expected);
            CHECK(reread(widened(mark + U"file: pièce €.vtu\r\nn: 1", width, true)) == expected);
        }
    }
    CHECK_REFUSED(reread("a: 1\nb: \x02"), "c:2: control character");
}

TEST_CASE("typographic quotes, bullets and spaces act as plain ones, but stay inside a name") {
    CHECK(reread("a: {where: “max(x, y) > 0”, b: ‘c’}") == R"({a: {where: "max(x, y) > 0", b: c}})");
    CHECK(reread("a:\n\u00A0\u00A0–\u0020one\n  – two\nb:\u00A01") == "{a: [one, two], b: 1}");
    CHECK(text_at("file: l’été “neuf”.vtu", "file") == "l’été “neuf”.vtu");
    CHECK(text_at("file: it's here # \"\nb: 'x''y'", "file") == "it's here");
    CHECK(text_at("a:\t1\t# note\n\t\nb: 2", "a") == "1");
}

TEST_CASE("formulas need no quotes for characters that YAML would take for its own") {
    for (const std::string formula :
         {"!(x > 0)", "! x", "x != 1 && !y", "-x^2", "x**2 * y", "x<1 | y>1", "if(x < 1, 2, 3)"}) {
        CHECK(text_at("a: " + formula + "\nb: 1", "a") == formula);
    }
    CHECK(text_at("a: {where: !(x > 0), type: neumann}", "a.where") == "!(x > 0)");
    CHECK(text_at("a: >-\n  x +\n  y\n", "a") == "x + y");
    for (const std::string formula : {"*x", "x > 0 ? 1 : 2", "[x + 1] * 2", "- x", "|x|"}) {
        CHECK_REFUSED(reread("a: " + formula + "\nb: 1"), "in quotes");
    }
}

TEST_CASE("a scalar is placed at its first character") {
    const Node root = parse_yaml("é: 1\nb:\n  - {é: \"two\", c: &name three}\n  - d:\ne: |\n   four\n", "c");
    CHECK(root.find("é")->where.to_string() == "c:1:4");
    CHECK(root.find_path("b.0.é")->where.to_string() == "c:3:10");
    CHECK(root.find_path("b.0.c")->where.to_string() == "c:3:25");
    CHECK(root.find_path("b.0.c")->path == "b.0.c");
    CHECK(root.find_path("b.1.d")->where.to_string() == "c:4:5");
    CHECK(root.find("e")->where.to_string() == "c:6:4");
    CHECK(root.keys()[1].where.to_string() == "c:2:1");
}

TEST_CASE("a slip gets a message that names its place and cause") {
    CHECK_REFUSED(reread("a: 1\nb: 2\nA: 3"), "c:3:1: the key 'A' is repeated; it is also on line 1");
    CHECK_REFUSED(reread("a:\n\tb: 1"), "c:2:1: a tab");
    CHECK_REFUSED(reread("a: {scale: 0,5}"), "c:1:12: '0,5' looks like a number with a decimal comma");
    CHECK_REFUSED(reread("a: [0,05]"), "decimal comma");
    CHECK_REFUSED(reread("a: [1,000, 8,000]"), "groups thousands");
    CHECK_REFUSED(reread("a: [0,5; 1,5]"), "decimal comma");
    CHECK_REFUSED(reread("a: {value: max(x, y), b: 1}"), "c:1:12: a comma cuts the formula off after 'max(x'");
    CHECK_REFUSED(reread("a: [if(x < 1, 1, 2), 1, 1]"), "in quotes");
    CHECK_REFUSED(reread("a: \"x\nb: 1\n"), "c:1:4: this quote is never closed");
    CHECK_REFUSED(reread("a: [1, 2\nb: 1\n"), "the bracket at line 1, column 4 is never closed");
    CHECK_REFUSED(reread("a:\n  b:1\n  c: 2\n"), "line 2 is not 'key: value'");
    CHECK_REFUSED(reread("a: 1\nb\nc: 2\n"), "line 2 is not 'key: value'");
    CHECK_REFUSED(reread("a:\n    b: 1\n  c: 2\n"), "indented");
    CHECK_REFUSED(reread("a: 1\n  b: 2\n"), "indented");
    CHECK_REFUSED(reread("  a: 1\nb: 2\n"), "indentation");
    CHECK_REFUSED(reread("a: 1\n---\nb: 2\n"), "c:3:1");
    CHECK_REFUSED(reread(R"(a: "C:\data\x.vtu")"), "backslash");
    CHECK_REFUSED(reread(","), "not valid YAML");
    CHECK(reread("a: [0,1,0,1]") == "{a: [0, 1, 0, 1]}");
}

TEST_CASE("aliases and merged keys are written out") {
    CHECK(reread("a: &x {b: 1, c: 2}\nd: *x\ne: {<<: *x, c: 3}") ==
          "{a: {b: 1, c: 2}, d: {b: 1, c: 2}, e: {c: 3, b: 1}}");
    CHECK_REFUSED(reread("a: &x [*x]"), "inside the value that it names");
}

TEST_CASE("size, nesting and aliases have limits") {
    CHECK_REFUSED(reread(std::string((1 << 20) + 1, ' ')), "the limit is 1 MiB");
    CHECK_REFUSED(reread("a: " + std::string(100'000, '[')), "nested more than 32 deep");
    CHECK_REFUSED(reread(repeated("- ", 10'000) + "a"), "nested more than 32 deep");
    std::string laughs = "k0: &k0 [a, a, a, a, a, a, a, a, a, a]\n";
    for (int i = 1; i < 10; ++i) {
        const std::string name = 'k' + std::to_string(i);
        laughs += name + ": &" + name + " [" + repeated("*k" + std::to_string(i - 1) + ", ", 10) + "a]\n";
    }
    CHECK_REFUSED(reread(laughs), "with aliases written out");
    CHECK_REFUSED(reread("a: &x " + std::string(500'000, 'x') + "\nb: [" + repeated("*x, ", 10) + "]"), "too large");
}

TEST_CASE("any text comes back from our YAML and from our JSON") {
    const std::vector<std::string> pieces = {"a",  "1",  " ",  "-", ":",      ",",    "#", "!", "\"", "'",
                                             "\\", "\n", "\t", "(", ")",      "[",    "}", "*", "&",  "?",
                                             "~",  "é",  "“",  "”", "\u00A0", "null", "|", ".", "𝜋"};
    std::mt19937 random(1);
    for (int trial = 0; trial < 400; ++trial) {
        std::string text;
        for (auto count = random() % 5; count > 0; --count) {
            text += pieces[random() % pieces.size()];
        }
        INFO(text);
        const Node tree =
            Node::map({{"a", text}, {"b", Node::list({Node::map({{"c", text}}), Node::list({text, 5})})}});
        const std::string expected = to_inline_yaml(tree);
        CHECK(parse_yaml(to_yaml(tree), "c").find("a")->text() == text);
        CHECK(reread(to_yaml(tree)) == expected);
        CHECK(reread(to_json(tree)) == expected);
        CHECK(to_inline_yaml(parse_json(to_json(tree), "c")) == expected);
    }
}

TEST_CASE("JSON is a config as other programs write it") {
    CHECK(reread("{\"a\":{\"b\":[1,0,-2.5e-3],\"c\":\"\\u00e9\\/\"},\"d\":null}") ==
          R"({a: {b: [1, 0, -2.5e-3], c: "é/"}, d: null})");
    CHECK(reread("{\n\t\"a\": {\n\t\t\"b\": true\n\t}\n}\n") == "{a: {b: true}}");
}

TEST_CASE("JSON keeps kinds, and has no place for what is not finite or not UTF-8") {
    const Node values = Node::list({1, 1.0, 1e-10, true, "1", HUGE_VAL, "\xE9"});
    CHECK(to_json(values) == "[1, 1.0, 1e-10, true, \"1\", null, \"\uFFFD\"]\n");
    CHECK(to_json(parse_json(to_json(values), "c")) == to_json(values));
    CHECK_REFUSED(parse_json("{\"a\": ", "c"), "c: not valid JSON");
}

} // namespace polyvem
