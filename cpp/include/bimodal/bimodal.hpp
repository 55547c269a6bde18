// Bimodal: a constraint solver with a fast, full-strength AllDifferent.
//
// This is the one header to include. What it declares outside `bimodal::detail` is public.
#pragma once

#include "bimodal/api/model.hpp"  // IWYU pragma: export
#include "bimodal/definitions.hpp"
