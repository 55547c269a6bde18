// Bounds consistency after López-Ortiz, Quimper, Tromp and van Beek (IJCAI 2003).
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// The distinct interval ends cut the values into buckets. Intervals are taken by rising maximum,
/// and each uses the first free place from its minimum on. A bucket run that fills up exactly to
/// a maximum is a Hall interval, which later minima must skip. Maxima are the mirror image.
class BoundsAllDifferent final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = false;  // a bound may land in a hole and move on

    explicit BoundsAllDifferent(DistinctTerms terms)
        : terms_(std::move(terms)), intervals_(terms_.count()), by_start_(terms_.count()) {
        std::iota(by_start_.begin(), by_start_.end(), 0);
        by_end_ = by_start_;
    }

    void subscribe(Subscription& subscription) override {
        subscription.watch(terms_.views, terms_.exceptions.empty() ? Event::Bounds : Event::Change);
    }

    bool propagate(Store& store) override {
        for (Index t = 0; t < terms_.count(); ++t) {
            const View& term = terms_.views[t];
            intervals_[t] = {store.min(term), store.max(term) + 1, 0, 0,
                             terms_.can_escape(store, t)};
        }
        resort(by_start_, &Interval::start);
        resort(by_end_, &Interval::end);
        rank_cuts();
        const bool minima_fit = sweep(by_end_.begin(), by_end_.end(), [&](Index t, Index cut) {
            return store.set_min(terms_.views[t], cuts_[cut]);
        });
        if (!minima_fit) return false;
        mirror();
        return sweep(by_start_.rbegin(), by_start_.rend(), [&](Index t, Index cut) {
            return store.set_max(terms_.views[t], cuts_[length(cuts_) - 1 - cut] - 1);
        });
    }

    bool explain(Explanation& why) override {
        return explain_hall_set(why, terms_.views, terms_.exceptions);
    }

  private:
    struct Interval {
        Value start;
        Value end;  // one past the maximum
        Index start_cut;
        Index end_cut;
        bool escapes;
    };

    /// The order of the last run is nearly right, as a rule.
    void resort(std::vector<Index>& order, Value Interval::* key) const {
        const auto less = [&](Index a, Index b) { return intervals_[a].*key < intervals_[b].*key; };
        std::int64_t moves_left = std::int64_t{16} * length(order);
        for (Index k = 1; k < length(order) && moves_left > 0; ++k) {
            for (Index j = k; j > 0 && less(order[j], order[j - 1]); --j, --moves_left) {
                std::swap(order[j], order[j - 1]);
            }
        }
        if (moves_left <= 0) std::sort(order.begin(), order.end(), less);
    }

    /// A bucket with room for every term never fills, so wider ones are counted as that wide.
    void rank_cuts() {
        const Size roomy = terms_.count() + 2;
        cuts_.assign(1, 0);
        positions_.assign(1, 0);
        const auto cut_at = [&](Value value) {
            if (length(cuts_) == 1 || cuts_.back() != value) {
                const Size gap = length(cuts_) == 1 ? roomy : distance(cuts_.back(), value);
                positions_.push_back(positions_.back() + static_cast<Value>(std::min(gap, roomy)));
                cuts_.push_back(value);
            }
            return length(cuts_) - 1;
        };
        auto next_start = by_start_.begin();
        for (const Index t : by_end_) {
            for (;
                 next_start != by_start_.end() && intervals_[*next_start].start < intervals_[t].end;
                 ++next_start) {
                intervals_[*next_start].start_cut = cut_at(intervals_[*next_start].start);
            }
            intervals_[t].end_cut = cut_at(intervals_[t].end);
        }
        cuts_.push_back(0);
        positions_.push_back(positions_.back() + static_cast<Value>(roomy));
    }

    void mirror() {
        const Index last = length(cuts_) - 1;
        std::reverse(positions_.begin(), positions_.end());
        for (Value& position : positions_) position = -position;
        for (Interval& interval : intervals_) {
            interval.start_cut = last - std::exchange(interval.end_cut, last - interval.start_cut);
        }
    }

    /// In both forests a link that points up leads to the group's root, which points down to
    /// where the group begins.
    static Index root_of(const std::vector<Index>& links, Index cut) {
        while (links[cut] > cut) cut = links[cut];
        return cut;
    }

    static void relink(std::vector<Index>& links, Index from, Index until, Index target) {
        while (from != until) from = std::exchange(links[from], target);
    }

    template <class Iterator, class Raise>
    bool sweep(Iterator first, const Iterator& last, Raise raise) {
        const Index cut_count = length(cuts_);
        room_.resize(cut_count);
        filled_.resize(cut_count);
        hall_.resize(cut_count);
        for (Index cut = 1; cut < cut_count; ++cut) {
            filled_[cut] = hall_[cut] = cut - 1;
            room_[cut] = positions_[cut] - positions_[cut - 1];
        }
        for (; first != last; ++first) {
            const Interval& interval = intervals_[*first];
            if (interval.escapes) continue;
            const Index start = interval.start_cut;
            const Index end = interval.end_cut;
            Index bucket = root_of(filled_, start + 1);
            const Index run_start = filled_[bucket];
            if (--room_[bucket] == 0) {
                filled_[bucket] = bucket + 1;
                bucket = root_of(filled_, bucket + 1);
                filled_[bucket] = run_start;
            }
            relink(filled_, start + 1, bucket, bucket);
            const Value slack = room_[bucket] - (positions_[bucket] - positions_[end]);
            if (slack < 0) return false;
            if (hall_[start] > start) {
                const Index past_hall = root_of(hall_, start);
                if (!raise(*first, past_hall)) return false;
                relink(hall_, start, past_hall, past_hall);
            }
            if (slack == 0) {
                relink(hall_, hall_[end], run_start - 1, end);
                hall_[end] = run_start - 1;
            }
        }
        return true;
    }

    DistinctTerms terms_;
    std::vector<Interval> intervals_;
    std::vector<Index> by_start_;
    std::vector<Index> by_end_;
    std::vector<Value> cuts_;  // with a dummy at each end
    std::vector<Value> positions_;
    std::vector<Value> room_;
    std::vector<Index> filled_;
    std::vector<Index> hall_;
};

}  // namespace bimodal::detail
