// The method that proposes tours and routes.

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/proposal_search.hpp"
#include "bimodal/methods/routing/large_tour_guide.hpp"
#include "bimodal/methods/routing/looked_up_amounts.hpp"
#include "bimodal/methods/routing/route_guide.hpp"
#include "bimodal/methods/routing/routing.hpp"
#include "bimodal/methods/routing/tour_guide.hpp"
#include "bimodal/presolve/tours/implied_amounts.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

class RoutingSearch final : public ProposalSearch {
  public:
    RoutingSearch(Workspace& workspace, const Part& part)
        : ProposalSearch(workspace, Budget::kUnlimited) {
        if (part.costs.large_tour) {
            guide_ = std::make_unique<LargeTourGuide>(*part.costs.large_tour);
            set_fitness(std::pow(length(part.costs.large_tour->rows) / kNodesOfASmallTour, 2));
            return;
        }
        const Transport& tour = *part.costs.tour();
        const Index count = tour.item_count();
        Watchdog& watchdog = workspace.store.watchdog();
        std::vector<Amount> amounts;
        if (count <= Amount::kMostNodes) {
            amounts = AmountReader(part, watchdog).read();
            for (Amount& own : find_implied_amounts(part.flat, part.costs.successors, watchdog))
                amounts.push_back(std::move(own));
        }
        if (!amounts.empty() || (has_loop(tour) && count <= Amount::kMostNodes)) {
            guide_ = std::make_unique<RouteGuide>(tour, std::move(amounts), workspace.goal.hints);
            // A proof comes the later, the more nodes there are.
            set_fitness(kScoreOnRoutes * std::max(1.0, std::pow(count / kNodesOfASmallTour, 2)));
        } else if (count >= TourSearch::kFewestNodes) {
            guide_ = std::make_unique<TourGuide>(tour);
            // A small tour is soon as short as it gets.
            set_fitness(std::pow(count / kNodesOfASmallTour, 2));
        }
    }

  private:
    static constexpr double kScoreOnRoutes = 100;
    static constexpr double kNodesOfASmallTour = 60;

    static bool has_loop(const Transport& tour) {
        for (Index v = 0; v < tour.item_count(); ++v) {
            if (std::ranges::count(tour.arcs_of(v), v, &Transport::Arc::bin) > 0) return true;
        }
        return false;
    }

    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        if (guide_) return ask(*guide_, workspace);
        give_up();
        return std::nullopt;
    }

    std::unique_ptr<Guide> guide_;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_routing(Workspace& workspace,
                                                        const Context& context) {
    return std::make_unique<RoutingSearch>(workspace, context.part);
}

}  // namespace bimodal::detail
