// Picks the next term of a list to branch on.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "bimodal/search/branching/block_scan.hpp"
#include "bimodal/search/branching/strategy.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class Selector {
  public:
    Selector(Store& store, Views terms) : terms_(std::move(terms)) {
        std::erase_if(terms_, [&](const View& term) { return store.fixed(term); });
        const bool rising =
            std::ranges::adjacent_find(terms_, std::greater_equal{}, &View::var) == terms_.end();
        if (rising && length(terms_) >= SizeFloors::kWorthwhile) blocks_.emplace(store, terms_);
    }

    bool done(Store& store) {
        Reversible first = first_;
        while (first < length(terms_) && store.size(terms_[first]) == 1) ++first;
        if (first != first_) store.trail().set(first_, first);
        return first == length(terms_);
    }

    [[nodiscard]] bool was_done() const { return first_ == length(terms_); }

    /// Only after `done` said no.
    const View& select(Store& store, Select rule, const Weights& weights, Random& random) const {
        const auto hull = [&](const View& term) { return term.over(store.bounds(term.var)); };
        const VarId first = terms_[first_].var;
        switch (rule) {
            case Select::InputOrder: return terms_[first_];
            case Select::FirstFail:
                return blocks_ ? term_of(blocks_->smallest_domain(store, first))
                               : smallest_domain(store);
            case Select::AntiFirstFail:
                return least(store, [&](const View& t) { return ~store.size(t); });
            case Select::Smallest: return least(store, [&](const View& t) { return hull(t).low; });
            case Select::Largest: return least(store, [&](const View& t) { return -hull(t).high; });
            case Select::Occurrence:
                return least(store, [&](const View& t) { return -weights.degree(t.var); });
            case Select::MostConstrained:
                return least(store, [&](const View& t) {
                    return std::pair(store.size(t), -weights.degree(t.var));
                });
            case Select::MaxRegret:
                return least(store, [&](const View& t) { return ~regret(store, t); });
            case Select::DomWDeg:
                if (blocks_) return term_of(blocks_->smallest_ratio(store, first, weights));
                return least(store, [&](const View& t) {
                    return static_cast<double>(store.size(t)) / weights.of(t.var);
                });
            default: return any(store, random);
        }
    }

  private:
    [[nodiscard]] const View& term_of(VarId x) const {
        return *std::ranges::lower_bound(terms_, x, {}, &View::var);
    }

    template <class Score>
    [[nodiscard]] const View& least(const Store& store, Score score) const {
        const View* chosen = &terms_[first_];
        auto best = score(*chosen);
        store.watchdog().spend(length(terms_) - first_);
        for (const View& term : std::span(terms_).subspan(first_ + 1)) {
            if (store.size(term) == 1) continue;
            const auto own = score(term);
            if (own < best) chosen = &term;
            best = std::min(best, own);
        }
        return *chosen;
    }

    /// Fixed terms need no test of their own: their key is the greatest.
    [[nodiscard]] const View& smallest_domain(const Store& store) const {
        const View* chosen = nullptr;
        Size best = kFixedKey;
        store.watchdog().spend(length(terms_) - first_);
        for (const View& term : std::span(terms_).subspan(first_)) {
            const Size key = size_key(store.size(term));
            chosen = key < best ? &term : chosen;
            best = std::min(best, key);
            if (best == 0) break;
        }
        return *chosen;
    }

    /// A few blind draws find an unfixed term unless they are rare.
    const View& any(const Store& store, Random& random) const {
        for (Index draw = 0; draw < 32; ++draw) {
            const View& term = terms_[first_ + random.below(length(terms_) - first_)];
            if (!store.fixed(term)) return term;
        }
        return least(store, [&](const View& /*term*/) { return random.next(); });
    }

    static Size regret(const Store& store, const View& term) {
        const Range hull = store.bounds(term.var);
        const Size gap = term.scale > 0
                             ? distance(hull.low, store.at_or_above(term.var, hull.low + 1))
                             : distance(store.at_or_below(term.var, hull.high - 1), hull.high);
        return gap * static_cast<Size>(magnitude(term.scale));
    }

    Views terms_;
    std::optional<BlockScan> blocks_;
    Reversible first_ = 0;  // the terms before it are fixed
};

}  // namespace bimodal::detail
