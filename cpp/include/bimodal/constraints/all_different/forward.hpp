// Forward checking on any domains: the first stage of every algorithm.
#pragma once

#include <optional>
#include <utility>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/value_graph.hpp"
#include "bimodal/engine/index_set.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class ForwardChecking final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    /// If `sparse`, no term is wide and a value is in few of them, so each value lists its terms.
    ForwardChecking(const Store& store, DistinctTerms terms, bool sparse)
        : terms_(std::move(terms)), fixed_(terms_.count()), unfixed_(terms_.count()) {
        if (!sparse) return;
        index_.emplace(store, terms_);
        const ValueGraph graph(store, terms_.views, *index_);
        AdjacencyLists rows;
        for (Index t = 0; t < terms_.count(); ++t) {
            graph.copy_row(t, rows);
            rows.end_row();
        }
        holders_ = rows.transposed(index_->count(), store.watchdog());
    }

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_.views, Event::Fix, fixed_);
    }

    bool propagate(Store& store) override {
        while (!fixed_.empty()) {
            const Index t = fixed_.take().term;
            if (!store.fixed(terms_.views[t]) || !unfixed_.contains(t)) continue;
            unfixed_.remove(t, store.trail());
            const Value value = store.value(terms_.views[t]);
            if (terms_.excepted(value)) continue;
            const auto rivals = index_ ? holders_.row(index_->find(value)) : unfixed_.members();
            store.watchdog().spend(length(rivals));
            for (const Index rival : rivals) {
                if (rival != t && !store.remove(terms_.views[rival], value)) return false;
            }
        }
        return true;
    }

    bool explain(Explanation& why) override {
        return explain_clash(why, terms_.views, terms_.exceptions);
    }
    [[nodiscard]] bool explains_quickly() const override { return true; }

  private:
    DistinctTerms terms_;
    Inbox fixed_;
    IndexSet unfixed_;
    std::optional<ValueIndex> index_;
    AdjacencyLists holders_;
};

}  // namespace bimodal::detail
