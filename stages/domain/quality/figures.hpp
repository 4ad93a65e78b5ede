#pragma once

#include "stages/components/quality.hpp"
#include "stages/components/topology.hpp"

namespace polyvem::quality_stage {

/// From the columns of `quality`.
Node describe_quality(const Topology& topology, const Quality& quality);

Node describe_labels(const Topology& topology, const Labels& labels);

} // namespace polyvem::quality_stage
