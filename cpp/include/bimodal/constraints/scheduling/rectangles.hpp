// Rectangles do not overlap, where they are too many for a Boolean on each pair: one that surely
// covers some point keeps the others off it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"
#include "bimodal/engine/rectangle.hpp"

namespace bimodal::detail {

/// An active rectangle has no size of 0, and no end can overflow.
class Rectangles final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = false;

    explicit Rectangles(std::vector<Rectangle> rectangles)
        : rectangles_(std::move(rectangles)),
          changes_(kTerms * length(rectangles_)),
          is_due_(rectangles_.size()) {}

    void subscribe(Subscription& subscription) override {
        Views terms;
        for (const auto& [corner, size, active] : rectangles_)
            terms.insert(terms.end(), {corner[0], corner[1], size[0], size[1], active});
        subscription.report(terms, Event::Change, changes_);
        subscription.set_width(1);
        for (Index t = 0; t < length(terms); ++t) {
            subscription.keep_bounds(terms[t]);
            changes_.note(t, kManyValues);
        }
    }

    bool propagate(Store& store) override {
        std::vector<Index> due;
        while (!changes_.empty()) {
            const Index k = changes_.take().term / kTerms;
            if (std::exchange(is_due_[k], 1) == 0) due.push_back(k);
        }
        for (const Index k : due) is_due_[k] = 0;
        std::erase_if(due, [&](Index k) { return !has_a_core(store, rectangles_[k]); });
        if (due.empty()) return true;
        read_reaches(store);
        return std::ranges::all_of(due, [&](Index k) { return keep_others_off(store, k); });
    }

    bool explain(Explanation& why) override {
        if (why.subject() == kNone)
            return explain_clash(why, rectangles_[clash_.first], rectangles_[clash_.second]);
        for (const Rectangle& a : rectangles_) {
            const std::array terms{a.corner[0], a.corner[1], a.size[0], a.size[1], a.active};
            if (std::ranges::count(terms, why.subject(), &View::var) == 0) continue;
            why.now().watchdog().spend(std::int64_t{16} * length(rectangles_));
            if (std::ranges::any_of(rectangles_, [&](const Rectangle& b) {
                    return &a != &b && explain_clash(why, a, b);
                }))
                return true;
        }
        return false;
    }

  private:
    static constexpr Index kTerms = 5;

    static bool has_a_core(const Store& store, const Rectangle& own) {
        const auto covers = [&](Index axis) {
            return store.max(own.corner[axis]) <
                   store.min(own.corner[axis]) + store.min(own.size[axis]);
        };
        return store.min(own.active) == 1 && covers(0) && covers(1);
    }

    template <class Domains>
    static bool may_precede(const Domains& domains, const Rectangle& first, const Rectangle& second,
                            Index axis) {
        return domains.min(first.corner[axis]) + domains.min(first.size[axis]) <=
               domains.max(second.corner[axis]);
    }

    /// Most pairs are told apart by these alone, which lie side by side in memory.
    void read_reaches(const Store& store) {
        store.watchdog().spend(std::int64_t{8} * length(rectangles_));
        for (const Index axis : {0, 1}) {
            reaches_[axis].clear();
            for (const Rectangle& own : rectangles_)
                reaches_[axis].push_back({store.min(own.corner[axis]),
                                          store.max(own.corner[axis]) + store.max(own.size[axis])});
        }
    }

    bool keep_others_off(Store& store, Index k) {
        store.watchdog().spend(length(rectangles_) / 2);
        const auto meet = [&](Index axis, Index other) {
            return std::max(reaches_[axis][k].low, reaches_[axis][other].low) <
                   std::min(reaches_[axis][k].high, reaches_[axis][other].high);
        };
        for (Index other = 0; other < length(rectangles_); ++other) {
            if (!meet(1, other) || !meet(0, other) || other == k) continue;
            clash_ = {k, other};
            if (!keep_apart(store, rectangles_[k], rectangles_[other])) return false;
        }
        return true;
    }

    /// The first is active.
    static bool keep_apart(Store& store, const Rectangle& a, const Rectangle& b) {
        store.watchdog().spend(16);
        Index ways = 0;
        std::tuple<const Rectangle*, const Rectangle*, Index> last;
        for (const Index axis : {0, 1}) {
            for (const auto& [first, second] : {std::pair(&a, &b), std::pair(&b, &a)}) {
                if (!may_precede(store, *first, *second, axis)) continue;
                ++ways;
                last = {first, second, axis};
            }
        }
        if (ways == 0) return store.set_max(b.active, 0);
        if (ways > 1 || store.min(b.active) == 0) return true;
        const auto [first, second, axis] = last;
        const Value size = store.min(first->size[axis]);
        return store.set_min(second->corner[axis], store.min(first->corner[axis]) + size) &&
               store.set_max(first->corner[axis], store.max(second->corner[axis]) - size);
    }

    static bool explain_clash(Explanation& why, const Rectangle& a, const Rectangle& b) {
        if (why.min(a.active) == 0 || why.min(b.active) == 0) return false;
        for (const Index axis : {0, 1}) {
            if (may_precede(why, a, b, axis) || may_precede(why, b, a, axis)) return false;
        }
        for (const Rectangle* own : {&a, &b}) {
            why.need_min(own->active);
            for (const Index axis : {0, 1}) {
                why.need_bounds(own->corner[axis]);
                why.need_min(own->size[axis]);
            }
        }
        return true;
    }

    std::vector<Rectangle> rectangles_;
    Inbox changes_;
    std::vector<char> is_due_;
    std::array<std::vector<Range>, 2>
        reaches_;                    // by axis: from its least corner to its greatest end
    std::pair<Index, Index> clash_;  // the pair that was looked at last
};

}  // namespace bimodal::detail
