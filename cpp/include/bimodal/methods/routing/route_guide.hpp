// Proposes short tours that keep loads and times within their windows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/engine/guide.hpp"
#include "bimodal/engine/store.hpp"
#include "bimodal/methods/routing/route_search.hpp"

namespace bimodal::detail {

class RouteGuide final : public Guide {
  public:
    RouteGuide(const Transport& tour, std::vector<Amount> amounts, std::span<const Atom> hints)
        : tour_(tour), hints_(hints), problem_{tour_.item_count(), {}, std::move(amounts), {}} {}

    std::vector<Atom> propose(Store& store, Random& random) override {
        if (!search_) {
            store.watchdog().spend(std::int64_t{8} * problem_.count * problem_.count);
            fill_costs();
            find_anchors();
            search_.emplace(problem_, store.watchdog()).follow(hinted_successors());
        }
        std::vector<Atom> atoms;
        // Checking a tour costs about a pass over the arcs, which must not outweigh the search.
        if (!search_->improve(kLeastWork + std::int64_t{64} * length(tour_.arcs), random))
            return atoms;
        for (Index v = 0; v < problem_.count; ++v) {
            const auto arc =
                std::ranges::find(tour_.arcs_of(v), search_->best()[v], &Transport::Arc::bin);
            atoms.push_back({tour_.variables[v], Atom::Equal, tour_.values[arc->label]});
        }
        return atoms;
    }

  private:
    static constexpr std::int64_t kLeastWork = 20'000;

    [[nodiscard]] std::vector<Index> hinted_successors() const {
        std::unordered_map<VarId, Value> hinted;
        for (const Atom& hint : hints_) hinted.emplace(hint.var, hint.value);
        std::vector<Index> successors(problem_.count, kNone);
        for (Index v = 0; v < problem_.count; ++v) {
            const auto hint = hinted.find(tour_.variables[v]);
            for (const Transport::Arc& arc :
                 hint == hinted.end() ? std::span<const Transport::Arc>() : tour_.arcs_of(v)) {
                if (tour_.values[arc.label] == hint->second && arc.bin < problem_.count)
                    successors[v] = arc.bin;
            }
        }
        return successors;
    }

    void fill_costs() {
        const Value least = std::ranges::min(tour_.arcs, {}, &Transport::Arc::cost).cost;
        problem_.costs.assign(problem_.arc(problem_.count, 0), HUGE_VAL);
        for (Index v = 0; v < problem_.count; ++v) {
            for (const Transport::Arc& arc : tour_.arcs_of(v)) {
                if (arc.bin < problem_.count)
                    problem_.costs[problem_.arc(v, arc.bin)] =
                        static_cast<double>(arc.cost - least);
            }
        }
    }

    /// Whether some amount starts afresh there, as at a depot.
    [[nodiscard]] bool is_depot(Index v) const {
        return std::ranges::any_of(problem_.amounts, [&](const Amount& amount) {
            bool is_bound_in = false;
            bool is_bound_out = false;
            for (Index u = 0; u < problem_.count; ++u) {
                if (u == v) continue;
                is_bound_in =
                    is_bound_in || amount.changes[problem_.arc(u, v)] != Amount::kAnyChange;
                is_bound_out =
                    is_bound_out || amount.changes[problem_.arc(v, u)] != Amount::kAnyChange;
            }
            return !is_bound_in || !is_bound_out;
        });
    }

    /// The depots, and the chains of arcs that leave no choice.
    void find_anchors() {
        std::vector<Index> sure_next(problem_.count, kNone);
        std::vector<bool> is_passed(problem_.count);
        for (Index v = 0; v < problem_.count; ++v) {
            const auto arcs = tour_.arcs_of(v);
            if (arcs.size() != 1 || arcs[0].bin == v || arcs[0].bin >= problem_.count ||
                is_passed[arcs[0].bin])
                continue;
            is_passed[sure_next[v] = arcs[0].bin] = true;
        }
        for (Index first = 0; first < problem_.count; ++first) {
            if (is_passed[first] || (sure_next[first] == kNone && !is_depot(first))) continue;
            for (Index v = first; v != kNone; v = sure_next[v]) problem_.anchors.push_back(v);
        }
        if (problem_.anchors.empty()) problem_.anchors.push_back(0);
    }

    const Transport& tour_;
    std::span<const Atom> hints_;
    RouteProblem problem_;
    std::optional<RouteSearch> search_;
};

}  // namespace bimodal::detail
