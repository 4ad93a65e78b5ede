#pragma once

#include "framework/pipeline/plan.hpp"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace polyvem {

/// Names one piece of work: an implementation, its options, and all the work and settings that went into its inputs.
using Fingerprint = std::size_t;

/// A component as one piece of work wrote it. With an empty name, a preparation.
using Product = std::pair<Fingerprint, std::string>;

/// A plan reduced to what deciding on reuse needs.
struct PlanPrints {
    struct StepPrint {
        std::string stage;
        Fingerprint fingerprint;
        std::vector<Product> reads; ///< Without those that are given.
        /// Of `prepare`, by the name of the implementation or candidate that has one.
        std::map<std::string, Fingerprint> preparations;
        bool feeds_preparation = false; ///< A `prepare` depends on it.
    };

    std::vector<StepPrint> steps;

    /// As a step or as a preparation.
    bool contains(Fingerprint fingerprint) const;
    Fingerprint of(const std::string& stage) const;
    std::optional<Fingerprint> of_preparation(const std::string& stage, const std::string& use) const;
};

/// Gives equal work the same number. It compares whole descriptions, so there are no collisions.
class Fingerprinter {
public:
    /// What is given and is not a setting, such as the RunContext, differs from one call to the next.
    PlanPrints take(const Pipeline& pipeline, const Plan& plan);

private:
    std::size_t number_of(std::string description);

    std::map<std::string, std::size_t> numbers_;
    std::size_t plans_ = 0;
};

/// An order for the runs in which those that share their early stages follow each other. What goes into a
/// preparation counts as earlier than all else.
std::vector<std::size_t> order_for_reuse(const std::vector<PlanPrints>& runs);

/// For each place in `order`, the products that the runs after it will read and need not make again. Nothing is held
/// through a run that it is no part of.
std::vector<std::set<Product>> products_to_keep(const std::vector<PlanPrints>& runs,
                                                const std::vector<std::size_t>& order);

} // namespace polyvem
