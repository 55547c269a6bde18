// Shortens routes by ruin and recreation, under simulated annealing.
//
// A step takes out a few strings of nodes that lie close together, and puts each node back where it
// costs least. A node that fits nowhere stays out, at a price, so the search also finds first
// routes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "bimodal/methods/routing/routes.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class RouteSearch {
  public:
    RouteSearch(const RouteProblem& problem, Watchdog& watchdog)
        : problem_(problem),
          watchdog_(watchdog),
          routes_(problem, watchdog),
          is_anchor_(problem.count) {
        for (const Index anchor : problem.anchors) is_anchor_[anchor] = true;
        for (Index v = 0; v < problem.count; ++v) {
            if (!is_anchor_[v]) movable_.push_back(v);
        }
        absent_ = movable_;
        for (const double cost : problem.costs) {
            if (!std::isinf(cost)) price_of_a_fault_ = std::max(price_of_a_fault_, 8 * cost);
        }
        find_neighbours();
    }

    /// The successor of each node in the best tour without a fault; empty until there is one.
    [[nodiscard]] const std::vector<Index>& best() const { return best_; }

    /// Before it improves: puts each node after the one that it follows here, where that fits.
    void follow(std::span<const Index> successors) {
        for (const Index anchor : problem_.anchors) {
            Index last = anchor;
            for (Index v = successors[anchor], steps = 0;
                 v != kNone && !routes_.holds(v) && steps < problem_.count;
                 v = successors[v], ++steps) {
                if (routes_.fits(v, last)) routes_.insert(v, std::exchange(last, v));
            }
        }
        std::erase_if(absent_, [&](Index v) { return routes_.holds(v); });
    }

    /// Returns whether it has found a better tour.
    bool improve(std::int64_t work, Random& random) {
        const double former_best = best_cost_;
        for (const std::int64_t end = watchdog_.spent() + work;
             !movable_.empty() && watchdog_.spent() < end;) {
            if (step_ == cycle_length_) {
                step_ = 0;
                // After a cycle in vain, every other one starts hot enough to forget the routes.
                const bool was_in_vain =
                    std::exchange(best_before_cycle_, best_cost_) == best_cost_;
                heat_ = was_in_vain && heat_ == 1 && !best_.empty() ? kHeatToLeaveAValley : 1;
                cycle_length_ = std::max(cycle_length_ + cycle_length_ / (was_in_vain ? 4 : 1),
                                         kStepsForANode * length(movable_));
            }
            const double progress =
                static_cast<double>(step_++) / static_cast<double>(cycle_length_);
            take_step(heat_ * hot_ * std::pow(kCooling / heat_, progress), random);
        }
        return best_cost_ < former_best;
    }

  private:
    static constexpr Index kNeighbours = 32;
    static constexpr Index kLongestString = 30;
    static constexpr Index kMostStrings = 4;
    static constexpr std::int64_t kStepsForANode = 10;  // in the first cycle
    static constexpr double kCooling = 0.02;            // over a cycle
    static constexpr double kChanceOfANewRoute = 0.05;
    static constexpr double kHeatToLeaveAValley = 5;

    /// A node that was taken from behind another, or put in.
    struct Change {
        Index node;
        Index after;  // kNone if it was put in
    };

    [[nodiscard]] double price() const {
        double total = routes_.cost() + price_of_a_fault_ * routes_.faults();
        for (const Index v : absent_) total += std::min(problem_.cost(v, v), price_of_a_fault_);
        return total;
    }

    [[nodiscard]] bool is_feasible() const {
        return routes_.faults() == 0 && std::ranges::none_of(absent_, [&](Index v) {
                   return std::isinf(problem_.cost(v, v));
               });
    }

    /// The temperature follows from what it costs to pass over a few of them.
    void find_neighbours() {
        neighbours_.resize(problem_.count);
        for (const Index v : movable_) {
            watchdog_.spend(std::int64_t{8} * problem_.count);
            const auto distance_to = [&](Index u) {
                return u == v ? HUGE_VAL : std::min(problem_.cost(v, u), problem_.cost(u, v));
            };
            std::vector<Index>& own = neighbours_[v];
            own.resize(std::min(kNeighbours, length(movable_) - 1));
            std::ranges::partial_sort_copy(movable_, own, {}, distance_to, distance_to);
            std::erase_if(own, [&](Index u) { return std::isinf(distance_to(u)); });
            if (!own.empty())
                hot_ += (distance_to(own[std::min(8, length(own) - 1)]) - distance_to(own[0])) /
                        length(movable_);
        }
    }

    void take_step(double temperature, Random& random) {
        const double allowed =
            price() -
            temperature * std::log(static_cast<double>(1 + random.below(1 << 20)) / (1 << 20));
        const std::vector<Index> were_absent = absent_;
        changes_.clear();
        ruin(random);
        recreate(random);
        if (price() > allowed) {
            std::ranges::reverse(changes_);
            for (const auto [v, after] : changes_)
                after == kNone ? routes_.remove(v) : routes_.insert(v, after);
            absent_ = were_absent;
        } else if (is_feasible() && price() < best_cost_) {
            best_cost_ = price();
            best_ = routes_.successors();
            for (const Index v : absent_) best_[v] = v;
        }
    }

    void ruin(Random& random) {
        const auto& among = absent_.empty() || random.chance(0.5) ? movable_ : absent_;
        const Index seed = among[random.below(among.size())];
        Index strings = 1 + random.below(kMostStrings);
        strings -= take_out_string(seed, random) ? 1 : 0;
        for (const Index v : neighbours_[seed]) {
            if (strings > 0 && random.chance(0.7) && take_out_string(v, random)) --strings;
        }
    }

    bool take_out_string(Index v, Random& random) {
        if (!routes_.holds(v)) return false;
        const Index size = 1 + random.below(1 + random.below(kLongestString));
        for (Index back = random.below(size); back > 0 && !is_anchor_[routes_.previous(v)]; --back)
            v = routes_.previous(v);
        for (Index k = 0; k < size && !is_anchor_[v]; ++k) {
            changes_.push_back({absent_.emplace_back(v), routes_.previous(v)});
            routes_.remove(std::exchange(v, routes_.next(v)));
        }
        return true;
    }

    /// In random order, or with those first that are far from the origin.
    void recreate(Random& random) {
        random.shuffle(absent_);
        if (random.chance(0.3))
            std::ranges::stable_sort(absent_, std::greater{}, [&](Index v) {
                return problem_.cost(problem_.anchors[0], v);
            });
        bool opens_a_route = random.chance(kChanceOfANewRoute);
        std::erase_if(absent_, [&](Index v) {
            Index after = std::exchange(opens_a_route, false) ? empty_route(v, random) : kNone;
            if (after == kNone) after = cheapest_place(v, random);
            if (after == kNone) return false;
            routes_.insert(v, after);
            changes_.push_back({v, kNone});
            return true;
        });
    }

    /// A first visit never pays for a whole route, so now and then one is made to open it.
    [[nodiscard]] Index empty_route(Index v, Random& random) const {
        const Index first = random.below(length(problem_.anchors));
        for (Index k = 0; k < length(problem_.anchors); ++k) {
            const Index after = problem_.anchors[(first + k) % length(problem_.anchors)];
            const Index before = routes_.next(after);
            if (is_anchor_[before] && routes_.fits(v, after) &&
                !std::isinf(problem_.cost(after, v) + problem_.cost(v, before)))
                return after;
        }
        return kNone;
    }

    /// Beside a neighbour or an anchor; now and then one is overlooked, for variety.
    Index cheapest_place(Index v, Random& random) {
        Index best = kNone;
        // One that may stay out now and then goes in at a loss, as its neighbours may make up for
        // it.
        double least =
            std::isinf(problem_.cost(v, v)) || random.chance(0.2) ? HUGE_VAL : problem_.cost(v, v);
        const auto consider = [&](Index after) {
            const Index before = routes_.next(after);
            const double saved = std::min(problem_.cost(after, before), price_of_a_fault_);
            const double added = problem_.cost(after, v) + problem_.cost(v, before) - saved;
            if (added >= least || !routes_.fits(v, after) || random.chance(0.01)) return;
            least = added;
            best = after;
        };
        for (const auto* nodes : {&std::as_const(neighbours_[v]), &problem_.anchors}) {
            watchdog_.spend(std::int64_t{3} * length(*nodes));
            for (const Index u : *nodes) {
                if (!routes_.holds(u)) continue;
                consider(u);
                consider(routes_.previous(u));
            }
        }
        for (Index k = 0; best == kNone && k < kNeighbours; ++k) {
            if (const Index u = random.below(problem_.count); routes_.holds(u)) consider(u);
        }
        return best;
    }

    const RouteProblem& problem_;
    Watchdog& watchdog_;
    Routes routes_;
    std::vector<bool> is_anchor_;
    std::vector<Index> movable_;
    std::vector<std::vector<Index>> neighbours_;  // the nearest first
    std::vector<Index> absent_;
    std::vector<Change> changes_;  // of one step
    std::vector<Index> best_;
    double best_cost_ = HUGE_VAL;
    double price_of_a_fault_ = 1;
    double hot_ = 0;
    double heat_ = 1;  // a factor on that, in this cycle
    double best_before_cycle_ = HUGE_VAL;
    std::int64_t step_ = 0;
    std::int64_t cycle_length_ = 0;
};

}  // namespace bimodal::detail
