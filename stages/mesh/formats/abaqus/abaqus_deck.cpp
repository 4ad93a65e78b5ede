#include "stages/mesh/formats/abaqus/abaqus_deck.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace polyvem::formats::abaqus {
namespace {

std::string normal_spelling(std::string_view text) {
    std::string word = to_lower(text);
    std::erase_if(word, [](char character) { return character == ' ' || character == '\t'; });
    return word;
}

bool is_among(const std::string& word, std::initializer_list<std::string_view> words) {
    return std::ranges::count(words, word) > 0;
}

bool bears_on_mesh(const Block& block) {
    if (block.keyword == "initialconditions") {
        return equal_ignoring_case(block.value("type"), "temperature") && !block.has("file") && !block.has("user");
    }
    if (block.keyword == "surface") {
        return is_among(to_lower(block.value("type")), {"", "element", "node"}) && !block.has("crop");
    }
    if (block.keyword.ends_with("section")) {
        return block.has("elset") && block.has("material");
    }
    return is_among(block.keyword, {"node", "system", "element", "nset", "elset", "distribution"});
}

/// With what tells it from the blocks of the same keyword that are used.
std::string title_of_unused(const Block& block) {
    const std::string parameter = block.keyword == "surface"             ? "name"
                                  : block.keyword == "initialconditions" ? "type"
                                                                         : "";
    return block.title() + (parameter.empty() ? "" : ", " + parameter + "=" + block.value(parameter));
}

class DeckReader {
public:
    explicit DeckReader(FileSet& files) : files_(files), open_{{&files.main(), files.main().bytes}} {}

    Deck read() {
        while (const std::optional<TextPiece> line = next_line()) {
            if (line->text.starts_with('*')) {
                begin_block(read_keyword(*line));
            } else if (current_ != nullptr) {
                refuse_parameter(*line);
                current_->lines.push_back(*line);
            }
        }
        if (deck_.instances.empty()) {
            for (const TextPiece& name : part_names_) {
                deck_.instances.push_back({{name, "instance", {{"name", name}, {"part", name}}}});
            }
        }
        return std::move(deck_);
    }

private:
    /// Neither empty nor a comment.
    std::optional<TextPiece> next_line() {
        while (!open_.empty()) {
            if (open_.back().empty()) {
                open_.pop_back();
            } else if (const TextPiece line = open_.back().take_line().trimmed();
                       !line.empty() && !line.text.starts_with("**")) {
                return line;
            }
        }
        return std::nullopt;
    }

    /// Their values are expressions in Python. The mesh does without those in sections and fields.
    void refuse_parameter(const TextPiece& line) const {
        const std::size_t first = has_parameters_ ? line.text.find('<') : std::string_view::npos;
        if (first != std::string_view::npos &&
            is_among(current_->keyword, {"node", "element", "system", "instance", "nset", "elset"})) {
            const std::string_view rest = line.text.substr(first);
            line.fail(fmt::format("*PARAMETER is not read, and the mesh needs {}; write its value here, or give the "
                                  ".pes file, in which Abaqus has done so",
                                  excerpt(rest.substr(0, rest.find(',')))));
        }
    }

    /// A comma at its end continues the line, though some programs write one before the data.
    bool continues(const TextPiece& line) const {
        const std::string next = normal_spelling(TextPiece(open_.back()).take_line().text);
        return line.text.ends_with(',') && !next.starts_with('*') &&
               (next.find('=') != std::string::npos ||
                is_among(next.substr(0, next.find(',')), {"generate", "internal", "unsorted"}));
    }

    Block read_keyword(TextPiece line) {
        Block block{line};
        std::vector<TextPiece> fields;
        for (bool is_first = true;; is_first = false) {
            line.split(',', fields);
            if (is_first) {
                block.keyword = normal_spelling(fields.front().text.substr(1));
                fields.erase(fields.begin());
            }
            for (const TextPiece& field : fields) {
                const std::size_t equals = std::min(field.text.find('='), field.text.size());
                block.parameters[normal_spelling(field.text.substr(0, equals))] =
                    field.part(std::min(equals + 1, field.text.size())).unquoted();
            }
            if (!continues(line)) {
                return block;
            }
            line = open_.back().take_line().trimmed();
        }
    }

    void include(const Block& block) {
        const InputFile& file = files_.include(block.required("input"), block.place, open_.size());
        open_.push_back({&file, file.bytes});
    }

    void begin_block(Block block) {
        const std::string keyword = block.keyword;
        if (keyword == "include") { // The file may go on with the data of the current block.
            include(block);
            return;
        }
        current_ = nullptr;
        if (is_among(keyword, {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"})) {
            block.place.fail(fmt::format("{} is not read, and the mesh would be wrong without it; import the file into "
                                         "Abaqus/CAE and write it again, which lists every node and element",
                                         excerpt(block.title())));
        } else if (keyword == "part") {
            const std::string name = block.value("name");
            const auto [part, is_new] = deck_.parts.try_emplace(to_lower(name), Part{name});
            if (!is_new) {
                block.place.fail("there are two parts with the name " + excerpt(name));
            }
            blocks_ = &part->second.blocks;
            part_names_.push_back(block.has("name") ? block.parameters.at("name") : block.place.part(0, 0));
        } else if (keyword == "instance") {
            Instance& instance = deck_.instances.emplace_back(Instance{std::move(block)});
            current_ = &instance.header;
            blocks_ = &instance.blocks;
        } else if (is_among(keyword, {"endpart", "endinstance", "assembly", "endassembly"})) {
            blocks_ = &deck_.blocks;
        } else if (bears_on_mesh(block)) {
            current_ = &blocks_->emplace_back(std::move(block));
            if (current_->has("input")) {
                include(*current_);
            }
        } else if (!is_among(keyword, {"heading", "preprint", "endstep"})) {
            has_parameters_ = has_parameters_ || keyword == "parameter";
            deck_.unused.push_back(title_of_unused(block));
        }
    }

    FileSet& files_;
    std::vector<TextPiece> open_; ///< What is left of each file that is being read.
    Deck deck_;
    Blocks* blocks_ = &deck_.blocks;
    Block* current_ = nullptr; ///< Null while data are passed over.
    std::vector<TextPiece> part_names_;
    bool has_parameters_ = false;
};

} // namespace

std::string Block::value(const std::string& parameter) const {
    const auto entry = parameters.find(parameter);
    return entry == parameters.end() ? "" : std::string(entry->second.text);
}

std::string Block::required(const std::string& parameter) const {
    std::string given = value(parameter);
    if (given.empty()) {
        place.fail(fmt::format("{} needs the parameter '{}='", excerpt(title()), parameter));
    }
    return given;
}

std::string Block::title() const {
    return std::string(trim(place.text.substr(0, place.text.find(','))));
}

Deck read_deck(FileSet& files) {
    return DeckReader(files).read();
}

} // namespace polyvem::formats::abaqus
