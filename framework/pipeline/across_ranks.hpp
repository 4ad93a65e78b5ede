#pragma once

#include "framework/pipeline/stage_record.hpp"

namespace polyvem {

/// Collective. An InputError if the ranks have not all read the same.
void require_one_config(const Node& config);

/// Collective. The first rank's record gets the time and memory of the worst rank, and the messages and files of all.
/// A figure on which the ranks differ becomes the list of their values, with a warning.
void merge_across_ranks(StageRecord& record);

} // namespace polyvem
