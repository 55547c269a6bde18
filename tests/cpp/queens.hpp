// A model that several suites solve.
#pragma once

#include "bimodal/bimodal.hpp"

namespace bimodal::testing {

inline Exprs add_queens(Model& model, int count, Algorithm algorithm = Algorithm::Auto) {
    Exprs queens = model.int_vars(count, 0, count - 1);
    for (const int slope : {0, 1, -1}) {
        Exprs lines;
        for (int i = 0; i < count; ++i) lines.push_back(queens[i] + slope * i);
        model.add(all_different(lines, algorithm));
    }
    return queens;
}

}  // namespace bimodal::testing
