#pragma once

#include "framework/config/node.hpp"
#include "framework/report/power_law.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::report {

/// One results.json.
struct Job {
    Node results;
    std::string directory; ///< Where its pictures are.
};

/// A null node if there is none. Results may come from a plugin or a failed run, so no key is taken for granted.
const Node& member(const Node& node, std::string_view path);
std::optional<double> number_in(const Node& node);

/// The scalars and lists below a node, as a map by their dotted paths.
Node flattened(const Node& node, const std::string& path = "");

struct Run {
    const Job* job;
    const Node* record;
    std::size_t number;  ///< From 1, as the tables show it.
    Node settings;       ///< What sets it apart from the other runs, by dotted key.
    Node short_settings; ///< What to show in place of some of these.
    Node stand_ins;      ///< For those that are long even so: "[A]", "[B]", ...

    bool ok() const { return member(*record, "status").text() == "ok"; }
    const Node& operator[](std::string_view path) const { return member(*record, path); }
    /// A number of its results or, failing that, of its settings.
    std::optional<double> figure(std::string_view path) const;
    /// Its value of a swept key; of a file, just the name if that tells the files apart.
    std::string setting(const std::string& key) const;
    /// The same for a label: its stand-in, if it has one.
    std::string label(const std::string& key) const;
};

/// Runs that differ only in one respect, such as the fineness of the mesh.
struct Curve {
    std::string label; ///< What they have in common; empty if there is no other curve.
    std::vector<const Run*> runs;
    std::vector<std::string> keys; ///< The swept keys whose values they share.

    /// One figure against another, of the runs that succeeded and have both.
    std::vector<Sample> samples(std::string_view x, std::string_view y) const;
    /// The last run that succeeded, if any did.
    const Run* finest() const;
};

/// A way in which runs follow each other from coarse to fine. Stages declare these as they load.
struct Refinement {
    std::vector<std::string> keys; ///< Swept keys that make it.
    std::string measure;           ///< The figure against which rates are taken.
    std::string label;             ///< Of the measure, on an axis.
    bool grows = false;            ///< Whether the measure does, from coarse to fine.
    bool counted = false;          ///< Whether the runs report the keys as figures, where no sweep sets them.
    /// If given, it may add to the runs' settings and the study's keys before curves are made.
    void (*amend)(std::vector<Run>& runs, std::vector<std::string>& keys) = nullptr;
    /// If given, only the runs for which it holds can follow this refinement.
    bool (*suits)(const Run& run) = nullptr;
};

/// A study takes the first whose keys differ between its runs.
std::vector<Refinement>& refinements();

struct Norm {
    std::string key;   ///< Below `errors`.
    std::string plain; ///< "L2"
    std::string typeset;
    std::string latex;
};

/// The runs of one job or of several, sorted into curves.
class Study {
public:
    explicit Study(std::vector<Job> jobs);
    Study(const Study&) = delete;
    Study& operator=(const Study&) = delete;

    const std::vector<Job>& jobs() const { return jobs_; }
    const std::vector<Run>& runs() const { return runs_; }
    /// The keys in which the runs differ.
    const std::vector<std::string>& keys() const { return keys_; }
    /// Of a key in a table: as short as it can be without doubt.
    std::string heading(const std::string& key) const;

    /// Its members are empty if the runs have none.
    const Refinement& refinement() const { return refinement_; }
    bool refines(const std::string& key) const;

    /// Along the refinement. Every run is in exactly one.
    const std::vector<Curve>& curves() const { return curves_; }
    std::vector<Curve> curves_along(const std::vector<std::string>& keys) const;
    bool has_refinement() const { return curves_.size() < runs_.size(); }

    // Release 0.1 declared these two here. stages/report defines them.

    /// The errors that some run has.
    std::vector<Norm> norms() const;
    /// The sum of a run's stages but for the mesh and the files, with a reused stage at what it took when it did run.
    /// Unlike the run's own time, it does not depend on the order of the sweep.
    double cost(const Run& run) const;

private:
    void find_keys();
    void find_curves();
    bool jobs_are_one_refinement(const Refinement& refinement) const;

    std::vector<Job> jobs_;
    std::vector<Run> runs_;
    std::vector<std::string> keys_;
    Refinement refinement_;
    std::vector<Curve> curves_;
};

/// "stabilization" for pipeline.stabilization.use.
std::string short_key(std::string_view key);

} // namespace polyvem::report
