#include "framework/pipeline/across_ranks.hpp"

#include "framework/config/json.hpp"
#include "framework/parallel/parcel.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem {
namespace {

struct RankReport {
    double seconds = 0;
    std::size_t bytes = 0;
    Activity activity;
    std::string figures;

    template <class Carrier>
    void carry_with(Carrier carry) {
        carry(seconds, bytes, activity.messages, activity.files_read, activity.files_written, figures);
    }
};

/// Empty on all ranks but the first.
std::vector<RankReport> collect_reports(RankReport own) {
    std::vector<Parcel> parcels(rank_count());
    own.carry_with(Packer(parcels.front()));
    parcels = all_to_all(parcels);
    std::vector<RankReport> reports(is_first_rank() ? parcels.size() : 0);
    for (std::size_t rank = 0; rank < reports.size(); ++rank) {
        reports[rank].carry_with(Unpacker(parcels[rank]));
    }
    return reports;
}

/// Says on this rank what another one has noted, read and written.
void repeat_activity(const Activity& other, Activity& own) {
    const ActivityRecorder recorder(own);
    for (const std::string& message : other.messages) {
        if (std::find(own.messages.begin(), own.messages.end(), message) == own.messages.end()) {
            const std::string text = message.substr(message.find(' ') + 1);
            message.starts_with("warning") ? warn(text) : note(text);
        }
    }
    std::for_each(other.files_read.begin(), other.files_read.end(), announce_reading);
    for (const std::string& path : other.files_written) {
        if (is_file_of_a_rank(path)) {
            announce_writing(path);
        }
    }
}

void list_differing_figures(Node& figure, const std::vector<Node>& of_rank, const std::string& path,
                            std::vector<std::string>& differing) {
    const std::string first = to_json(of_rank.front());
    if (std::all_of(of_rank.begin(), of_rank.end(), [&](const Node& other) { return to_json(other) == first; })) {
        return;
    }
    const auto has_same_keys = [&](const Node& other) {
        return std::equal(figure.keys().begin(), figure.keys().end(), other.keys().begin(), other.keys().end(),
                          [](const Node::Key& a, const Node::Key& b) { return a.name == b.name; });
    };
    if (figure.keys().empty() || !std::all_of(of_rank.begin(), of_rank.end(), has_same_keys)) {
        (path.empty() ? figure.at("by_rank") : figure) = Node::list(of_rank);
        differing.push_back(path.empty() ? "the set of figures" : path);
        return;
    }
    for (std::size_t i = 0; i < figure.keys().size(); ++i) {
        std::vector<Node> inner;
        inner.reserve(of_rank.size());
        for (const Node& other : of_rank) {
            inner.push_back(other.children()[i]);
        }
        list_differing_figures(figure.children()[i], inner, (path.empty() ? "" : path + '.') + figure.keys()[i].name,
                               differing);
    }
}

void merge_figures(const std::vector<RankReport>& reports, StageRecord& record) {
    std::vector<Node> of_rank;
    of_rank.reserve(reports.size());
    for (const RankReport& report : reports) {
        of_rank.push_back(parse_json(report.figures, record.stage));
    }
    std::vector<std::string> differing;
    list_differing_figures(record.figures, of_rank, "", differing);
    if (!differing.empty()) {
        const ActivityRecorder recorder(record.activity);
        warn(fmt::format("{}: the ranks differ on {}, so the results list each rank's value; over_ranks combines them",
                         record.stage, join(differing, ", ")));
    }
}

} // namespace

void require_one_config(const Node& config) {
    if (rank_count() == 1) {
        return;
    }
    const std::size_t digest = std::hash<std::string>()(to_json(config));
    if (on_any_rank(digest != over_ranks(digest, first_of_two))) {
        throw InputError("the ranks have read different configs; give all the same file and the same arguments");
    }
}

void merge_across_ranks(StageRecord& record) {
    if (rank_count() == 1) {
        return;
    }
    const std::vector<RankReport> reports =
        collect_reports({record.seconds, record.bytes, record.activity, to_json(record.figures)});
    for (const RankReport& report : reports) {
        record.seconds = std::max(record.seconds, report.seconds);
        record.bytes = std::max(record.bytes, report.bytes);
        repeat_activity(report.activity, record.activity);
    }
    if (!reports.empty() && !record.failed) {
        merge_figures(reports, record);
    }
}

} // namespace polyvem
