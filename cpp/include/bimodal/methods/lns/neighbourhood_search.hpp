// Large-neighbourhood search, with or without learning. It needs a heuristic engine.
#pragma once

#include <memory>

#include "bimodal/search/workspace.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

std::unique_ptr<Method> make_neighbourhood_search(Workspace& workspace, SearchSettings settings);

}  // namespace bimodal::detail
