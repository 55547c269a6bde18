// Forward checking on any domains: the first stage of every algorithm.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/sparse/edges.hpp"
#include "bimodal/engine/index_set.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class ForwardChecking final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    /// With `edges` it visits only the terms that have a value, and not all that are unfixed.
    ForwardChecking(DistinctTerms terms, std::shared_ptr<const SparseEdges> edges)
        : terms_(std::move(terms)),
          fixed_(terms_.count()),
          unfixed_(terms_.count()),
          edges_(std::move(edges)) {}

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_.views, Event::Fix, fixed_);
    }

    bool propagate(Store& store) override {
        // With a log, a clash has to be met as a removal, which is what gets explained.
        if (edges_ && store.log() == nullptr && terms_.were_fixed_whole(store, fixed_))
            return take_distinct_values(store);
        while (!fixed_.empty()) {
            const Index t = fixed_.take().term;
            if (!store.fixed(terms_.views[t]) || !unfixed_.contains(t)) continue;
            unfixed_.remove(t, store.trail());
            const Value value = store.value(terms_.views[t]);
            if (!terms_.excepted(value) && !remove_from_rivals(store, t, value)) return false;
        }
        return true;
    }

    bool explain(Explanation& why) override {
        return explain_clash(why, terms_.views, terms_.exceptions);
    }
    [[nodiscard]] bool explains_quickly() const override { return true; }

  private:
    bool remove_from_rivals(Store& store, Index t, Value value) const {
        const auto spares = [&](Index rival) {
            return rival == t || store.remove(terms_.views[rival], value);
        };
        if (!edges_) {
            store.watchdog().spend(unfixed_.size());
            return std::ranges::all_of(unfixed_.members(), spares);
        }
        const auto holders = edges_->terms_of(edges_->index().find(value));
        store.watchdog().spend(length(holders));
        return std::ranges::all_of(holders, spares, &SparseEdges::Entry::other);
    }

    bool take_distinct_values(const Store& store) {
        fixed_.clear();
        BitArray taken(edges_->index().count());
        for (const View& term : terms_.views) {
            if (terms_.excepted(store.value(term))) continue;
            const Index column = edges_->index().find(store.value(term));
            if (taken.test(column)) return false;
            taken.set(column);
        }
        return true;
    }

    DistinctTerms terms_;
    Inbox fixed_;
    IndexSet unfixed_;
    std::shared_ptr<const SparseEdges> edges_;
};

}  // namespace bimodal::detail
