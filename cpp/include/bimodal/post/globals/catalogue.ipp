// The list of all global constraints.

#include <array>
#include <span>

#include "bimodal/post/globals/all_different.hpp"
#include "bimodal/post/globals/cardinality.hpp"
#include "bimodal/post/globals/circuit.hpp"
#include "bimodal/post/globals/cumulative.hpp"
#include "bimodal/post/globals/forbidden_rows.hpp"
#include "bimodal/post/globals/inverse.hpp"
#include "bimodal/post/globals/lex.hpp"
#include "bimodal/post/globals/no_overlap.hpp"
#include "bimodal/post/globals/no_overlap_2d.hpp"
#include "bimodal/post/globals/regular.hpp"
#include "bimodal/post/globals/run_lengths.hpp"
#include "bimodal/post/globals/setups.hpp"
#include "bimodal/post/globals/table.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION std::span<const GlobalKind> global_kinds() {
    static const std::array kinds{
        all_different_kind(),  cardinality_kind(),
        inverse_kind(),        circuit_kind(),
        table_kind(),          lex_kind(),
        cumulative_kind(),     no_overlap_kind(),
        no_overlap_2d_kind(),  regular_kind(),
        run_lengths_kind(),    subcircuit_kind(),
        forbidden_rows_kind(), no_overlap_with_setups_kind(),
    };
    return kinds;
}

}  // namespace bimodal::detail
