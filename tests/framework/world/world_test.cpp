#include "framework/world/world.hpp"

#include <doctest/doctest.h>

namespace polyvem {
namespace {

POLYVEM_ENTITY(Shelf, "shelf");

struct Library {
    Ragged<ShelfId, double> weights;
    Ragged<ShelfId, std::int32_t> years;
    VectorColumn<ShelfId> places;

    POLYVEM_COMPONENT("library", weights, years, places)
};

Library library_of_three_shelves() {
    const Rows<ShelfId> rows(IdRange<ShelfId>(3), [](ShelfId shelf) { return shelf.index(); });
    Library library{{rows, Array<double>(3, 0.5)}, {rows, Array<std::int32_t>(3, 1999)}, VectorColumn<ShelfId>(3)};
    for_each(rows.ids(), [&](ShelfId shelf) { library.places.set(shelf, {1.0 * shelf.value, 7, 8}); });
    return library;
}

TEST_CASE("small and large arrays are aligned and followed by zeros") {
    for (const std::size_t size : {3, 1 << 20}) {
        const Array<double> ones(size, 1.0);
        CHECK(reinterpret_cast<std::uintptr_t>(ones.data()) % 64 == 0);
        CHECK(ones[size - 1] == 1.0);
        CHECK(ones.end()[7] == 0.0);
    }
}

TEST_CASE("a component shows its fields and counts shared offsets once") {
    World world;
    CHECK(world.put(library_of_three_shelves()).weights[ShelfId(2)].size() == 2);
    const AnyComponent& component = *world.find("library");
    CHECK(component.bytes() == 4 * 8 + 3 * 8 + 3 * 4 + 3 * 24);

    const std::vector<Field> fields = component.fields();
    REQUIRE(fields.size() == 3);
    CHECK(fields[1].name == "years");
    CHECK(fields[1].integral);
    CHECK(fields[2].entity == "shelf");
    CHECK(fields[2].number(2, 0) == 2.0);
}

TEST_CASE("an absent component does not appear on first access") {
    const World world;
    CHECK(world.find<Library>() == nullptr);
    CHECK_THROWS_WITH(world.get<Library>(), "no stage has written the component 'library'");
}

} // namespace
} // namespace polyvem
