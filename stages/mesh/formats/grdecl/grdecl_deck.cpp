#include "stages/mesh/formats/grdecl/grdecl_deck.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/grdecl/grdecl_lexer.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <set>

namespace polyvem::formats::grdecl {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// `words` has a blank before and after each.
bool is_listed(const std::string& word, std::string_view words) {
    return words.find(" " + word + " ") != std::string_view::npos;
}

constexpr std::string_view sections = " RUNSPEC GRID EDIT PROPS REGIONS SOLUTION ";
constexpr std::string_view geometry_arrays = " COORD ZCORN DXV DYV DZV DEPTHZ ";
/// These may stop after the first layer or more.
constexpr std::string_view layered_arrays = " DX DY DZ TOPS ";
constexpr std::string_view usual_properties = " PERMX PERMY PERMZ PERMXX PERMYY PERMZZ PERMXY PERMYZ PERMZX PORO ";
constexpr std::string_view one_by_default = " ACTNUM NTG MULTX MULTY MULTZ MULTX- MULTY- MULTZ- MULTPV SATNUM FIPNUM "
                                            "PVTNUM EQLNUM FLUXNUM MULTNUM ROCKNUM IMBNUM ";
/// Where these are given for the top layer, cells below that get no value have that of the top, as in OPM Flow.
constexpr std::string_view copied_downward = " PERMX PERMY PERMZ PORO ";
/// The sections PROPS and SOLUTION hold tables, but for these. The ends of curves may also have an I before them, and
/// a direction after.
constexpr std::string_view initial_values =
    " PRESSURE SWAT SGAS SOIL SWATINIT RS RV RVW PBUB PDEW TEMPI SALT SALTP SPOLY SSOL ";
constexpr std::string_view ends_of_curves =
    " SWL SWLPC SWCR SWU SGL SGLPC SGCR SGU SOWCR SOGCR KRW KRWR KRO KRORW KRORG KRG KRGR PCW PCG ";
/// Tables and settings that also stand in other sections, or in a file that has none.
constexpr std::string_view usual_tables =
    " PINCH PINCHXY GRIDFILE COORDSYS MESSAGES TOLCRIT THPRES DENSITY GRAVITY ROCK PVTW PVTO PVTG PVDO PVDG PVCDO SWOF "
    "SGOF SWFN SGFN SOF2 SOF3 EQUIL RSVD ";
/// A simulator would get other cells, connections or properties by these.
constexpr std::string_view changing_keywords =
    " OPERATE OPERATER EQUALREG ADDREG MULTIREG COPYREG COPYBOX MULTFLT MULTREGT MULTREGP NNC EDITNNC EDITNNCR MINPV "
    "MINPVV MINPORV ADDZCORN EQLZCORN IMPORT GDFILE AQUNUM AQUCON DUALPORO DUALPERM CARFIN RADFIN RADFIN4 REFINE ";

bool is_property(const std::string& name) {
    return is_listed(name, layered_arrays) || is_listed(name, usual_properties) || is_listed(name, one_by_default);
}

bool is_end_of_curve(std::string name) {
    name.erase(0, name.starts_with('I') ? 1 : 0);
    name.erase(name.find_last_not_of("XYZ-") + 1);
    return is_listed(name, ends_of_curves);
}

/// One that is not also an item in the records of other keywords.
bool is_sure_keyword(const std::string& name) {
    return is_listed(name, " SPECGRID DIMENS INCLUDE BOX ") || is_listed(name, geometry_arrays);
}

bool is_word(const TextPiece& item) {
    const bool is_number =
        item.looks_numeric() && item.text.find_first_not_of("0123456789+-.eEdD") == std::string::npos;
    return !item.empty() && !is_number && in_capitals(item.text) != "NAN";
}

/// What makes the new value from the old one and a number.
const std::map<std::string, double (*)(double, double)> arithmetic{
    {"EQUALS", [](double /*old*/, double number) { return number; }},
    {"ADD", [](double old, double number) { return old + number; }},
    {"MULTIPLY", [](double old, double number) { return old * number; }},
    {"MINVALUE", [](double old, double number) { return std::max(old, number); }},
    {"MAXVALUE", [](double old, double number) { return std::min(old, number); }},
};

class DeckReader {
public:
    explicit DeckReader(FileSet& files) : files_(files), lexer_(files) {}

    Deck read() {
        for (place_ = lexer_.keyword(); !place_.empty(); place_ = lexer_.keyword()) {
            const std::string name = in_capitals(place_.text);
            if (is_listed(name, " SUMMARY SCHEDULE END ")) {
                if (name != "END") {
                    unused_.insert(unused_.begin(), name + " and all after it");
                }
                break;
            }
            if (!steer(name) && !describe_grid(name)) {
                read_other(name);
            }
        }
        if (deck_.size[0] == 0) {
            throw InputError({files_.main().name}, "there is no SPECGRID or DIMENS, which gives the size of the grid");
        }
        for (const auto& top : top_layers_) {
            fill_from_top(top.first, deck_.whole());
        }
        report();
        return std::move(deck_);
    }

private:
    /// The keywords that say what is read next, and where it goes.
    bool steer(const std::string& name) {
        if (name == "INCLUDE") {
            include();
        } else if (name == "ENDINC") {
            lexer_.leave_file();
        } else if (name == "PATHS") {
            for (auto items = lexer_.record(2); !items.empty(); items = lexer_.record(2)) {
                paths_[std::string(items[0].text)] = items[1].text;
            }
        } else if (name == "SKIP") {
            lexer_.skip_past("ENDSKIP");
        } else if (name == "TITLE") {
            lexer_.skip_line();
            lexer_.skip_line();
        } else if (is_listed(name, " RPTGRID RPTPROPS RPTREGS RPTSOL RPTRST ")) { // It lists the names of properties.
            while (lexer_.next_run()) {
            }
            unused_.push_back(name);
        } else if (name == "BOX") {
            box_ = box_in(lexer_.record(6), 0);
        } else if (name == "ENDBOX" || is_listed(name, sections)) {
            box_ = deck_.whole();
            section_ = name == "ENDBOX" ? section_ : name;
        } else {
            return name == "ECHO" || name == "NOECHO";
        }
        return true;
    }

    bool describe_grid(const std::string& name) {
        if (name == "SPECGRID" || name == "DIMENS") {
            read_size();
        } else if (name == "RADIAL" || name == "SPIDER") {
            place_.fail("radial grids are not read");
        } else if (is_listed(name, geometry_arrays)) {
            deck_.geometry[name] = read_numbers();
        } else if (name == "FAULTS") {
            read_faults();
        } else if (name == "COPY" || arithmetic.contains(name)) {
            require_size();
            Box box = box_; // A record without one takes that of the record before.
            for (auto items = lexer_.record(8); !items.empty(); items = lexer_.record(8)) {
                if (!std::all_of(&items[2], &items[7] + 1, std::mem_fn(&TextPiece::empty))) {
                    box = box_in(items, 2);
                }
                operate(name, items[0], items[1], box);
            }
        } else if (name == "GRIDUNIT") {
            const std::vector<TextPiece> items = lexer_.record(1);
            unit_ = items.empty() ? unit_ : items[0].text;
        } else if (is_listed(name, " METRIC FIELD LAB ") && section_ == "RUNSPEC") {
            unit_ = name == "METRIC" ? "METRES" : name == "FIELD" ? "FEET" : "CM";
        } else if (name == "MAPAXES") {
            lexer_.record(0);
            has_map_axes_ = true;
        } else {
            return false;
        }
        return true;
    }

    bool may_be_property(const std::string& name) const {
        if (section_ == "PROPS" || section_ == "SOLUTION") {
            return is_listed(name, initial_values) || is_end_of_curve(name);
        }
        return section_ != "RUNSPEC" && !is_listed(name, usual_tables);
    }

    /// Any keyword with a number for each cell of the box is a property, unless it is a table.
    void read_other(const std::string& name) {
        if (is_property(name)) {
            require_size();
            const std::vector<double> values = read_numbers();
            const std::size_t layer = box_.size() / (box_.last[2] - box_.first[2]);
            if (values.size() > box_.size() ||
                values.size() < (is_listed(name, layered_arrays) ? layer : box_.size())) {
                place_.fail(fmt::format("{} has {} values, and the {} has {} cells", name, values.size(),
                                        box_.size() == deck_.whole().size() ? "grid" : "BOX", box_.size()));
            }
            store(name, values);
            remember_top_layer(name);
            return;
        }
        if (is_listed(name, changing_keywords)) {
            not_applied_.push_back(name);
            if (name.find("FIN") != std::string::npos) { // What follows is about a local grid.
                lexer_.skip_past("ENDFIN");
                return;
            }
        } else if (lexer_.at_number() && may_be_property(name)) {
            const std::vector<double> values = read_numbers(true);
            const bool is_given = std::ranges::any_of(values, [](double value) { return !std::isnan(value); });
            if (is_given && values.size() == box_.size()) {
                store(name, values);
                return;
            }
            const bool looks_like_property = values.size() > 32 && 2 * values.size() > box_.size();
            unused_.push_back(looks_like_property ? fmt::format("{} with {} values", name, values.size()) : name);
        } else {
            unused_.push_back(name);
        }
        lexer_.skip_data(is_sure_keyword);
    }

    void require_size() const {
        if (deck_.size[0] == 0) {
            place_.fail(fmt::format("SPECGRID or DIMENS has to come before {}", excerpt(place_.text)));
        }
    }

    void include() {
        const std::vector<TextPiece> items = lexer_.record(1);
        std::string name(items.empty() ? "" : items[0].text);
        if (name.starts_with('$')) {
            const std::size_t end = std::min(name.find_first_of("/\\"), name.size());
            if (const auto path = paths_.find(name.substr(1, end - 1)); path != paths_.end()) {
                name.replace(0, end, path->second);
            }
        }
        lexer_.include(name, place_);
    }

    void read_size() {
        const std::vector<TextPiece> items = lexer_.record(5);
        Index size{};
        std::size_t cells = 1;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const std::int64_t count = items.empty() ? 0 : items[axis].integer();
            if (count < 1 || static_cast<std::size_t>(count) > limits::cells / cells) {
                place_.fail(fmt::format("a grid has from 1 to {} cells, in three directions", limits::cells));
            }
            cells *= size[axis] = static_cast<std::size_t>(count);
        }
        if (!items[3].empty() && items[3].integer() > 1) {
            place_.fail("grids of several reservoirs are not read");
        }
        if (in_capitals(items[4].text).starts_with('T')) {
            place_.fail("radial grids are not read");
        }
        if (deck_.size[0] != 0 && deck_.size != size) {
            place_.fail(
                fmt::format("the grid had {} x {} x {} cells before", deck_.size[0], deck_.size[1], deck_.size[2]));
        }
        deck_.size = size;
        box_ = deck_.whole();
    }

    /// Defaults are NaN. With `may_have_words`, a record that is not all numbers gives none.
    std::vector<double> read_numbers(bool may_have_words = false) {
        std::vector<double> values;
        bool has_words = false;
        while (const std::optional<Run> run = lexer_.next_run()) {
            const std::string_view text = run->value.text;
            has_words = has_words || (may_have_words && is_word(run->value));
            if (!has_words) {
                values.insert(values.end(), run->count, text.empty() ? no_value : run->value.real());
            }
        }
        return has_words ? std::vector<double>() : values;
    }

    /// Six items from `first` on, which count from 1 and include the last cell. The defaults are the grid's ends.
    Box box_in(const std::vector<TextPiece>& items, std::size_t first) const {
        require_size();
        Box box = deck_.whole();
        const Index size = box.last;
        for (std::size_t axis = 0; axis < 3 && !items.empty(); ++axis) {
            const TextPiece& from = items[first + 2 * axis];
            const TextPiece& to = items[first + 2 * axis + 1];
            const auto low = from.empty() ? static_cast<std::int64_t>(box.first[axis] + 1) : from.integer();
            const auto high = to.empty() ? static_cast<std::int64_t>(box.last[axis]) : to.integer();
            if (low < 1 || high < low || static_cast<std::size_t>(high) > size[axis]) {
                items[0].fail(
                    fmt::format("{} from {} to {} is no range within 1 to {}", "IJK"[axis], low, high, size[axis]));
            }
            box.first[axis] = static_cast<std::size_t>(low - 1);
            box.last[axis] = static_cast<std::size_t>(high);
        }
        return box;
    }

    std::vector<double>& property(const std::string& name) {
        std::vector<double>& values = deck_.properties[name];
        if (values.empty()) {
            files_.expand(deck_.whole().size(), place_);
            values.resize(deck_.whole().size(), is_listed(name, one_by_default) ? 1 : no_value);
        }
        return values;
    }

    void store(const std::string& name, const std::vector<double>& given) {
        std::vector<double>& values = property(name);
        files_.expand(box_.size() - given.size(), place_);
        std::size_t next = 0;
        box_.for_each([&](const Index& cell) {
            if (next < given.size() && !std::isnan(given[next++])) {
                values[deck_.position(cell)] = given[next - 1];
            }
        });
    }

    void remember_top_layer(const std::string& name) {
        if (!is_listed(name, copied_downward) || box_.first[2] > 0) {
            return;
        }
        const std::vector<double>& values = property(name);
        std::vector<double>& top = top_layers_[name];
        top.resize(deck_.size[0] * deck_.size[1], no_value);
        Box{box_.first, {box_.last[0], box_.last[1], 1}}.for_each([&](const Index& cell) {
            double& value = top[deck_.position(cell)];
            value = std::isnan(value) ? values[deck_.position(cell)] : value;
        });
    }

    /// Only once the values are needed, so that a file that goes layer by layer gets no note.
    void fill_from_top(const std::string& name, const Box& box) {
        const auto top = top_layers_.find(name);
        if (top == top_layers_.end()) {
            return;
        }
        std::vector<double>& values = property(name);
        box.for_each([&](const Index& cell) {
            const double above = top->second[deck_.position({cell[0], cell[1], 0})];
            if (double& value = values[deck_.position(cell)]; std::isnan(value) && !std::isnan(above)) {
                value = above;
                filled_from_top_.insert(name);
            }
        });
    }

    void operate(const std::string& operation, const TextPiece& first, const TextPiece& second, const Box& box) {
        const std::string subject = in_capitals(first.text);
        if (subject.empty() || second.empty()) {
            first.fail(fmt::format("a record of {} begins with a property and {}", operation,
                                   operation == "COPY" ? "its copy" : "a number"));
        }
        if (operation != "EQUALS" && !deck_.properties.contains(subject) && !is_listed(subject, one_by_default)) {
            not_applied_.push_back(operation + " " + subject);
            return;
        }
        files_.expand(box.size(), first);
        if (operation != "EQUALS") {
            fill_from_top(subject, box);
        }
        std::vector<double>& values = property(subject);
        if (operation == "COPY") {
            std::vector<double>& copy = property(in_capitals(second.text));
            box.for_each([&](const Index& cell) { copy[deck_.position(cell)] = values[deck_.position(cell)]; });
            return;
        }
        const double operand = second.real();
        const auto apply = arithmetic.at(operation);
        box.for_each([&](const Index& cell) {
            double& value = values[deck_.position(cell)];
            value = apply(value, operand);
        });
    }

    void read_faults() {
        for (auto items = lexer_.record(8); !items.empty(); items = lexer_.record(8)) {
            const std::string face = in_capitals(items[7].text);
            const std::size_t letter = face.empty() ? std::string_view::npos : std::string_view("XYZIJK").find(face[0]);
            if (letter == std::string_view::npos || !is_listed(face.substr(1), "  + - ")) {
                items[0].fail("the face of a fault is X, Y, Z, I, J or K, perhaps with a minus, not " + excerpt(face));
            }
            const Box box = box_in(items, 1);
            files_.expand(8 * box.size(), items[0]);
            deck_.faults.push_back({std::string(items[0].text), box, 2 * (letter % 3) + (face.ends_with('-') ? 0 : 1)});
        }
    }

    void report() const {
        const std::string& source = files_.main().name;
        if (!unit_.empty()) {
            note(fmt::format("{}: lengths are in {}; no unit is converted", source, excerpt(unit_)));
        }
        if (has_map_axes_) {
            note(source + ": MAPAXES is not applied, so x and y are those of the grid and not of the map");
        }
        if (!filled_from_top_.empty()) {
            note(fmt::format("{}: cells without a value of {} have that of the top layer", source,
                             some_names({filled_from_top_.begin(), filled_from_top_.end()})));
        }
        if (!unused_.empty()) {
            note(fmt::format("{}: not used: {}", source, some_names(unused_)));
        }
        if (!not_applied_.empty()) {
            warn(fmt::format("{}: not applied, so cells or properties may differ from a simulator's: {}", source,
                             some_names(not_applied_)));
        }
    }

    FileSet& files_;
    Lexer lexer_;
    TextPiece place_; ///< The current keyword.
    Deck deck_;
    Box box_;
    std::string section_;
    std::map<std::string, std::vector<double>> top_layers_; ///< As first given.
    std::set<std::string> filled_from_top_;
    std::map<std::string, std::string> paths_;
    std::string unit_;
    bool has_map_axes_ = false;
    std::vector<std::string> unused_;
    std::vector<std::string> not_applied_;
};

} // namespace

Deck read_deck(FileSet& files) {
    return DeckReader(files).read();
}

} // namespace polyvem::formats::grdecl
