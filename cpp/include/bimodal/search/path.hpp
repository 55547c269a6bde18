// A place in the search tree.
#pragma once

#include <vector>

#include "bimodal/engine/atom.hpp"

namespace bimodal::detail {

struct Step {
    Atom decision;
    bool open = true;      // its opposite is still to be searched
    bool refuted = false;  // its opposite has been searched
    bool helper = false;   // all that tells solutions apart was fixed before it
    Index depth = 0;       // of the trail before it
    Range hull{0, 0};      // of its variable before it
};

/// A path from the root. It also stands for the work that is left: its end, and its open steps.
using Path = std::vector<Step>;

}  // namespace bimodal::detail
