// Remembers, across restarts, which subtrees were searched (Lecoutre et al., IJCAI 2007).
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"
#include "bimodal/search/path.hpp"

namespace bimodal::detail {

/// A nogood is a list of decisions that do not all hold. Its first two are watched, and looked at
/// only when their variable is fixed. Nogoods are an aid: no answer depends on keeping one.
class Nogoods final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    explicit Nogoods(Index variable_count)
        : variable_count_(variable_count), fixed_(variable_count) {}

    void subscribe(Subscription& subscription) override {
        Views all(variable_count_);
        for (VarId x = 0; x < variable_count_; ++x) all[x].var = x;
        subscription.report(all, Event::Fix, fixed_);
        subscription.set_width(8);
    }

    /// At the root: each refuted step of the path, with the open steps above it, is a nogood.
    /// Returns false if that leaves no solution.
    bool learn(Store& store, const Path& path) {
        if (length(decisions_) > kMaxDecisions || watches_.empty()) {
            decisions_.clear();
            watches_.assign(variable_count_, {});
        }
        std::vector<Atom> prefix;
        for (const Step& step : path) {
            if (length(prefix) == kMaxLength) break;
            prefix.push_back(step.refuted ? step.decision.opposite() : step.decision);
            if (!step.refuted) continue;
            if (!add(store, prefix)) return false;
            prefix.pop_back();
        }
        return true;
    }

    bool propagate(Store& store) override {
        while (!fixed_.empty()) {
            const VarId x = fixed_.take().term;
            if (!watches_.empty() && store.fixed(x) && !visit(store, x)) return false;
        }
        return true;
    }

  private:
    static constexpr Index kMaxLength = 100;
    static constexpr Index kMaxDecisions = 1 << 20;

    struct Nogood {
        Index start;
        Index size;
    };

    bool add(Store& store, std::span<const Atom> decisions) {
        const Index start = length(decisions_);
        for (const Atom& decision : decisions) {
            if (!store.holds(decision)) decisions_.push_back(decision);
        }
        const Nogood nogood{start, length(decisions_) - start};
        if (nogood.size < 2) return nogood.size == 1 && store.enforce(decisions_.back().opposite());
        watches_[decisions_[start].var].push_back(nogood);
        watches_[decisions_[start + 1].var].push_back(nogood);
        return true;
    }

    bool visit(Store& store, VarId x) {
        std::vector<Nogood>& watches = watches_[x];
        store.watchdog().spend(length(watches));
        for (Index k = length(watches) - 1; k >= 0; --k) {
            const Nogood nogood = watches[k];
            const auto decisions = std::span(decisions_).subspan(nogood.start, nogood.size);
            const auto triggered = [&](const Atom& d) { return d.var == x && store.holds(d); };
            if (triggered(decisions[0])) std::swap(decisions[0], decisions[1]);
            if (!triggered(decisions[1]) || store.holds(decisions[0].opposite())) continue;
            const auto spare = std::find_if(decisions.begin() + 2, decisions.end(),
                                            [&](const Atom& d) { return !store.holds(d); });
            if (spare == decisions.end()) {
                if (!store.enforce(decisions[0].opposite())) return false;
                continue;
            }
            std::swap(decisions[1], *spare);
            if (decisions[1].var == x) continue;
            watches_[decisions[1].var].push_back(nogood);
            watches[k] = watches.back();
            watches.pop_back();
        }
        return true;
    }

    Index variable_count_;
    Inbox fixed_;
    std::vector<Atom> decisions_;
    std::vector<std::vector<Nogood>> watches_;
};

}  // namespace bimodal::detail
