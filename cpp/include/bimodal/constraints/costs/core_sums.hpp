// The sums that a core-guided search adds as it goes, over variables that were set aside for them.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// Each total is at least the excess of its members over their bases, or kTop if that is less. So
/// any solution of the model has values for them.
class CoreSums final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;
    static constexpr Value kTop = 63;

    struct Member {
        Index term;
        Value base;
    };

    /// The totals come after the first `given` terms.
    CoreSums(Views terms, Index given)
        : terms_(std::move(terms)),
          given_(given),
          changes_(length(terms_)),
          sums_of_(terms_.size()) {}

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_, Event::Change, changes_);
        subscription.set_width(8);
        id_ = subscription.id();
    }

    [[nodiscard]] const View& term(Index t) const { return terms_[t]; }
    [[nodiscard]] bool is_full() const { return given_ + length(sums_) == length(terms_); }

    /// At the root. Returns the term of the total.
    Index add(Store& store, std::vector<Member> members) {
        const Index total = given_ + length(sums_);
        for (const Member member : members) sums_of_[member.term].push_back(length(sums_));
        sums_of_[total].push_back(length(sums_));
        sums_.push_back(std::move(members));
        changes_.note(total, kManyValues);
        store.wake(id_, kPriority);
        return total;
    }

    bool propagate(Store& store) override {
        due_.clear();
        while (!changes_.empty()) {
            const std::vector<Index>& sums = sums_of_[changes_.take().term];
            due_.insert(due_.end(), sums.begin(), sums.end());
        }
        std::ranges::sort(due_);
        due_.erase(std::unique(due_.begin(), due_.end()), due_.end());
        return std::ranges::all_of(due_, [&](Index sum) { return filter(store, running_ = sum); });
    }

    bool explain(Explanation& why) override {
        for (Index sum = 0; sum < length(sums_); ++sum) {
            if (why.subject() == kNone && sum != running_) continue;
            const View& total = terms_[given_ + sum];
            const auto is_subject = [&](Member member) {
                return terms_[member.term].var == why.subject();
            };
            if (why.max(total) == kTop || (why.subject() != kNone && total.var != why.subject() &&
                                           std::ranges::none_of(sums_[sum], is_subject)))
                continue;
            if (excess(why, sum) <= why.max(total)) continue;
            for (const auto [t, base] : sums_[sum]) {
                if (why.min(terms_[t]) > base) why.need_min(terms_[t]);
            }
            return why.need_max(total);
        }
        return false;
    }

  private:
    template <class Domains>
    [[nodiscard]] Wide excess(const Domains& domains, Index sum) const {
        Wide total = 0;
        for (const auto [t, base] : sums_[sum]) total += Wide{domains.min(terms_[t])} - base;
        return total;
    }

    bool filter(Store& store, Index sum) const {
        const View& total = terms_[given_ + sum];
        const Wide least = excess(store, sum);
        store.watchdog().spend(length(sums_[sum]));
        if (!store.set_min(total, static_cast<Value>(std::min<Wide>(least, kTop)))) return false;
        return store.max(total) == kTop || std::ranges::all_of(sums_[sum], [&](Member member) {
                   const View& own = terms_[member.term];
                   return store.set_max(own, saturate(store.min(own) + (store.max(total) - least)));
               });
    }

    Views terms_;
    Index given_;
    Inbox changes_;
    std::vector<std::vector<Member>> sums_;
    std::vector<std::vector<Index>> sums_of_;  // by term
    std::vector<Index> due_;
    PropagatorId id_ = kNone;
    Index running_ = kNone;
};

}  // namespace bimodal::detail
