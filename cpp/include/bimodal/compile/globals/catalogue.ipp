// The list of all global constraints.

#include <array>
#include <span>

#include "bimodal/compile/globals/all_different.hpp"
#include "bimodal/compile/globals/cardinality.hpp"
#include "bimodal/compile/globals/circuit.hpp"
#include "bimodal/compile/globals/cumulative.hpp"
#include "bimodal/compile/globals/forbidden_rows.hpp"
#include "bimodal/compile/globals/inverse.hpp"
#include "bimodal/compile/globals/lex.hpp"
#include "bimodal/compile/globals/no_overlap.hpp"
#include "bimodal/compile/globals/no_overlap_2d.hpp"
#include "bimodal/compile/globals/regular.hpp"
#include "bimodal/compile/globals/run_lengths.hpp"
#include "bimodal/compile/globals/table.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION std::span<const GlobalKind> global_kinds() {
    static const std::array kinds{
        all_different_kind(),  cardinality_kind(), inverse_kind(),     circuit_kind(),
        table_kind(),          lex_kind(),         cumulative_kind(),  no_overlap_kind(),
        no_overlap_2d_kind(),  regular_kind(),     run_lengths_kind(), subcircuit_kind(),
        forbidden_rows_kind(),
    };
    return kinds;
}

}  // namespace bimodal::detail
