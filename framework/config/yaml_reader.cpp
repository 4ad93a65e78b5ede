#include "framework/config/commas.hpp"
#include "framework/config/encoding.hpp"
#include "framework/config/limits.hpp"
#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "framework/config/yaml_source.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <sstream>

namespace polyvem {
namespace {

/// YAML's `<<: *base` lends a map the keys that it does not have itself.
void take_in_merged_keys(Node& map) {
    const Node* merged = map.find("<<");
    if (merged == nullptr) {
        return;
    }
    const std::vector<Node> lenders = merged->is_list() ? merged->children() : std::vector{*merged};
    map.erase("<<");
    for (const Node& lender : lenders) {
        if (!lender.is_map() || map.keys().size() + lender.keys().size() > config_limits::keys_in_map) {
            lender.fail(fmt::format("'<<' takes maps, with at most {} keys in all", config_limits::keys_in_map));
        }
        for (std::size_t i = 0; i < lender.keys().size(); ++i) {
            if (const Node::Key& key = lender.keys()[i]; map.find(key.name) == nullptr) {
                map.at(key.name, key.where) = lender.children()[i];
            }
        }
    }
}

/// Builds from the parser's events rather than from its tree, which hides repeated keys and lets aliases form cycles.
class TreeBuilder final : public YAML::EventHandler {
public:
    explicit TreeBuilder(const YamlSource& source) : source_(source) {}

    Node take_root() { return std::move(root_); }

    void OnDocumentStart(const YAML::Mark& mark) override {
        if (mark.pos == document_start_) { // The parser has stopped advancing.
            throw YAML::ParserException(mark, "unexpected character");
        }
        document_start_ = mark.pos;
    }
    void OnDocumentEnd() override {}

    void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        Node node;
        // The mark of a value that was left out is that of whatever comes next.
        node.where = !open_.empty() && open_.back().key ? open_.back().key->where : source_.locate(mark.pos);
        finish(std::move(node), anchor);
    }

    void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  const std::string& value) override {
        std::string text = value;
        std::replace(text.begin(), text.end(), YamlSource::hidden_bang, '!');
        Node node(std::move(text));
        node.where = source_.locate(first_character(mark.pos));
        const bool plain = tag == "?";
        if (plain && !open_.empty() && open_.back().bracketed) {
            check_brackets_balance(node, source_.text(), first_character(mark.pos));
        }
        finish(std::move(node), anchor);
    }

    void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        const auto found = anchors_.find(anchor);
        if (found == anchors_.end()) {
            throw InputError(source_.locate(mark.pos), "an alias cannot stand inside the value that it names");
        }
        count(found->second, source_.locate(mark.pos), open_.size());
        attach(found->second);
    }

    void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                         YAML::EmitterStyle::value style) override {
        open(Node::list(), mark, anchor, style);
    }
    void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                    YAML::EmitterStyle::value style) override {
        open(Node::map(), mark, anchor, style);
    }
    void OnSequenceEnd() override { close(); }
    void OnMapEnd() override { close(); }

private:
    struct Open {
        Node node;
        YAML::anchor_t anchor;
        bool bracketed;
        std::optional<Node> key; ///< It waits for its value.
    };

    /// Past an anchor, and past a quote or the header of a block of text.
    std::size_t first_character(std::size_t offset) const {
        const std::string& text = source_.text();
        const auto skip_to_word_after = [&](const char* end) {
            return std::min(text.find_first_not_of(" \n", text.find_first_of(end, offset)), text.size());
        };
        offset = std::min(offset, text.size());
        if (text[offset] == '&') {
            offset = skip_to_word_after(" \n");
        }
        if (text[offset] == '|' || text[offset] == '>') {
            return skip_to_word_after("\n");
        }
        return offset + (text[offset] == '"' || text[offset] == '\'' ? 1 : 0);
    }

    void open(Node node, const YAML::Mark& mark, YAML::anchor_t anchor, YAML::EmitterStyle::value style) {
        node.where = source_.locate(mark.pos);
        count(node, node.where, open_.size());
        open_.push_back({std::move(node), anchor, style == YAML::EmitterStyle::Flow});
    }

    void close() {
        Open closed = std::move(open_.back());
        open_.pop_back();
        if (closed.bracketed) {
            check_no_number_is_split(closed.node);
        }
        take_in_merged_keys(closed.node);
        remember(closed.node, closed.anchor);
        attach(std::move(closed.node));
    }

    void finish(Node leaf, YAML::anchor_t anchor) {
        count(leaf, leaf.where, open_.size());
        remember(leaf, anchor);
        attach(std::move(leaf));
    }

    void remember(const Node& node, YAML::anchor_t anchor) {
        if (anchor != YAML::NullAnchor) {
            count(node, node.where, 0);
            anchors_[anchor] = node;
        }
    }

    void count(const Node& node, const Location& where, std::size_t depth) {
        bytes_ += node.text().size();
        for (const Node::Key& key : node.keys()) {
            bytes_ += key.name.size();
        }
        if (depth > config_limits::depth) {
            throw InputError(where, fmt::format("nested more than {} deep", config_limits::depth));
        }
        if (++values_ > config_limits::expanded_values || bytes_ > config_limits::expanded_bytes) {
            throw InputError(where,
                             fmt::format("too large: with aliases written out, the limit is {} values and {} MiB",
                                         config_limits::expanded_values, config_limits::expanded_bytes >> 20));
        }
        for (const Node& child : node.children()) {
            count(child, where, depth + 1);
        }
    }

    void attach(Node node) {
        if (open_.empty()) {
            if (!root_.is_null() && !node.is_null()) {
                throw InputError(node.where,
                                 "this is outside the config above: check its indentation, or remove '---'");
            }
            root_ = node.is_null() ? std::move(root_) : std::move(node);
        } else if (Open& parent = open_.back(); parent.node.is_list()) {
            parent.node.push_back(std::move(node));
        } else if (!parent.key) {
            check_new_key(parent, node);
            parent.key = std::move(node);
        } else {
            parent.node.at(parent.key->text(), parent.key->where) = std::move(node);
            parent.key.reset();
        }
    }

    static void check_new_key(const Open& parent, const Node& key) {
        if (!key.is_scalar() || key.text().size() > config_limits::key_bytes) {
            throw InputError(key.where, "expected the name of a key here");
        }
        if (parent.bracketed && !parent.node.children().empty()) {
            check_not_decimals(parent.node.children().back(), key);
        }
        if (const Node* earlier = parent.node.find(key.text())) {
            const Node::Key& first = parent.node.keys()[earlier - parent.node.children().data()];
            throw InputError(key.where,
                             fmt::format("the key '{}' is repeated; it is also on line {}{}", key.text(),
                                         first.where.line,
                                         first.name == key.text() ? "" : " (letter case does not tell keys apart)"));
        }
        if (parent.node.keys().size() == config_limits::keys_in_map) {
            throw InputError(key.where, fmt::format("more than {} keys in one place", config_limits::keys_in_map));
        }
    }

    const YamlSource& source_;
    Node root_;
    std::vector<Open> open_;
    std::map<YAML::anchor_t, Node> anchors_;
    std::size_t values_ = 0;
    std::size_t bytes_ = 0;
    int document_start_ = -1;
};

} // namespace

Node parse_yaml(std::string_view bytes, const std::string& file) {
    if (bytes.size() > config_limits::bytes) {
        throw InputError({file},
                         fmt::format("too large for a config: the limit is {} MiB", config_limits::bytes >> 20));
    }
    const YamlSource source(decode_text(bytes, file), file);
    std::istringstream stream(source.text());
    TreeBuilder builder(source);
    try {
        YAML::Parser parser(stream);
        while (parser.HandleNextDocument(builder)) {
        }
    } catch (const YAML::Exception& problem) {
        const auto offset = static_cast<std::size_t>(problem.mark.pos);
        throw InputError(source.locate(offset), "not valid YAML: " + source.explain(offset, problem.msg));
    }
    Node root = builder.take_root();
    if (root.is_null()) {
        root.where = {file};
    }
    set_paths(root, "");
    return root;
}

Node read_yaml_file(const std::string& path) {
    std::ifstream stream(path, std::ios::binary);
    std::string bytes(config_limits::bytes + 1, '\0');
    if (!stream || stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size())).bad()) {
        throw InputError({path}, "cannot read the config: " + std::generic_category().message(errno));
    }
    bytes.resize(static_cast<std::size_t>(stream.gcount()));
    Node root = parse_yaml(bytes, path);
    // A config from a pipe has no folder of its own.
    const std::string folder = std::filesystem::is_regular_file(path) && path != "/dev/stdin"
                                   ? std::filesystem::path(path).parent_path().string()
                                   : "";
    for_each_node(root, [&](Node& node) { node.folder = folder; });
    return root;
}

} // namespace polyvem
