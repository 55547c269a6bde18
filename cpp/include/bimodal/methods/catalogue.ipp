// The list of all methods.

#include <array>
#include <memory>
#include <span>

#include "bimodal/methods/assignment/assignment.hpp"
#include "bimodal/methods/beliefs/belief_search.hpp"
#include "bimodal/methods/branch_and_cut/branch_and_cut.hpp"
#include "bimodal/methods/catalogue.hpp"
#include "bimodal/methods/cdcl/cdcl.hpp"
#include "bimodal/methods/cores/core_search.hpp"
#include "bimodal/methods/depth_first/tree_search.hpp"
#include "bimodal/methods/extremes/extremes.hpp"
#include "bimodal/methods/hint/hint.hpp"
#include "bimodal/methods/lns/neighbourhood_search.hpp"
#include "bimodal/methods/local_search/local_search.hpp"
#include "bimodal/methods/matching/matching.hpp"
#include "bimodal/methods/one_tree/one_tree.hpp"
#include "bimodal/methods/packing/packing.hpp"
#include "bimodal/methods/probing/probing.hpp"
#include "bimodal/methods/routing/routing.hpp"
#include "bimodal/methods/scheduling/scheduling.hpp"
#include "bimodal/methods/tabu/tabu.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

template <class M>
std::unique_ptr<Method> make_method(Workspace& workspace, const Context& context) {
    return std::make_unique<M>(workspace, context.search);
}

inline std::unique_ptr<Method> make_one_tree(Workspace& workspace, const Context& context) {
    return std::make_unique<OneTreeBound>(workspace, *context.part.costs.tour());
}

inline std::unique_ptr<Method> make_stated_search(Workspace& workspace,
                                                  const Context& /*context*/) {
    return std::make_unique<TreeSearch>(workspace, SearchSettings());
}

BIMODAL_DEFINITION std::span<const MethodEntry> method_catalogue() {
    using enum MethodKind;
    using enum EngineKind;
    static constexpr auto kEntries = std::to_array<MethodEntry>({
        {"hint", Finds, Plain, bid_of_hint, make_method<HintSearch>, kNone},
        {"scheduling", Finds, Plain, bid_of_scheduling, make_scheduling, kNone},
        {"matching", Finds, Plain, bid_of_matching, make_method<MatchingSearch>, 0},
        {"assignment", Finds, Plain, bid_of_assignment, make_method<AssignmentSearch>, 0},
        {"routing", Finds, Plain, bid_of_routing, make_routing, kNone},
        {"packing", Finds, Plain, bid_of_packing, make_packing, kNone},
        {"extremes", Finds, Plain, bid_of_extremes, make_method<ExtremesSearch>, 0},
        {"depth_first", Complete, Plain, bid_of_depth_first, make_method<TreeSearch>, 3},
        {"cdcl", Complete, Learning, bid_of_learning_tree, make_method<TreeSearch>, kNone},
        {"cdcl", Complete, Learning, bid_of_cdcl, make_method<LearningSearch>, 0},
        {"probing", Bounds, Heuristic, bid_of_probing, make_method<Probing>, 3},
        {"tabu", Finds, Plain, bid_of_tabu, make_tabu, 3},
        {"one_tree", Bounds, Plain, bid_of_one_tree, make_one_tree, 2},
        {"lns", Finds, Heuristic, bid_of_lns, make_lns, 2},
        {"lns_cdcl", Finds, HeuristicLearning, bid_of_lns_with_learning, make_lns, 1},
        {"local_search", Finds, Heuristic, bid_of_local_search, make_local_search, 5},
        {"cores", Bounds, Learning, bid_of_cores, make_method<CoreSearch>, 4},
        {"branch_and_cut", Bounds, Relaxed, bid_of_branch_and_cut, make_branch_and_cut, 1},
        {"beliefs", Finds, Plain, bid_of_beliefs, make_method<BeliefSearch>, 1},
        {"stated_search", Complete, Stated, bid_of_stated_search, make_stated_search, 3},
    });
    return kEntries;
}

}  // namespace bimodal::detail
