// Explains a cardinality constraint by a cut. It has a solution if the upper limits can be kept and
// the lower ones met, each by themselves (Quimper et al., CP 2003), so one of the two fails.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/engine/explanation.hpp"
#include "bimodal/graph/overdemand.hpp"

namespace bimodal::detail {

struct Quota {
    Value value;
    Range times;
    std::optional<View> count;
};

class CardinalityCut {
  public:
    /// The quotas are sorted by value.
    CardinalityCut(Explanation& why, const Views& terms, std::span<const Quota> quotas)
        : why_(why), terms_(terms), quotas_(quotas) {
        for (const Quota& quota : quotas) {
            lows_.push_back(
                std::max({quota.times.low, Value{0}, quota.count ? why.min(*quota.count) : 0}));
            highs_.push_back(
                std::min(quota.times.high, quota.count ? why.max(*quota.count) : kMaxValue));
        }
        for (const View& term : terms) read_choices(term);
        takers_ = choices_.transposed(length(quotas), why.now().watchdog());
    }

    bool explain() {
        // One value alone is the commonest reason, and the shortest.
        for (Vertex bin = 0; bin < length(quotas_); ++bin) {
            if (lows_[bin] > highs_[bin]) return need_low(bin) && need_high(bin);
            if (takers_.degree(bin) < lows_[bin]) return explain_shortage({&bin, 1});
            std::vector<Index> fixed;
            for (const Index t : takers_.row(bin)) {
                if (confined_[t] && choices_.degree(t) == 1)
                    fixed.insert(terms_[t].var == why_.subject() ? fixed.begin() : fixed.end(), t);
            }
            if (length(fixed) > highs_[bin])
                return explain_excess(std::span(fixed).first(highs_[bin] + 1), {&bin, 1});
        }
        Overdemand upper(choices_, highs_, why_.now().watchdog());
        for (Index t = 0; t < length(terms_); ++t) {
            if (confined_[t] && !upper.place(t)) return explain_excess(upper.items(), upper.bins());
        }
        const std::vector<Value> once(terms_.size(), 1);
        Overdemand lower(takers_, once, why_.now().watchdog());
        for (Vertex bin = 0; bin < length(quotas_); ++bin) {
            for (Value k = 0; k < lows_[bin]; ++k) {
                if (!lower.place(bin)) return explain_shortage(lower.items());
            }
        }
        return false;
    }

  private:
    void read_choices(const View& term) {
        bool confined = why_.size(term) <= quotas_.size() + 1;
        if (confined) {
            for (const Value value : why_.values(term)) {
                const auto found = std::ranges::lower_bound(quotas_, value, {}, &Quota::value);
                const bool listed = found != quotas_.end() && found->value == value;
                if (listed) choices_.add(static_cast<Vertex>(found - quotas_.begin()));
                confined = confined && listed;
            }
        } else {
            for (Vertex bin = 0; bin < length(quotas_); ++bin) {
                if (why_.contains(term, quotas_[bin].value)) choices_.add(bin);
            }
        }
        choices_.end_row();
        confined_.push_back(confined);
        why_.now().watchdog().spend(16 + length(quotas_));
    }

    bool need_low(Vertex bin) {
        return lows_[bin] <= quotas_[bin].times.low || !quotas_[bin].count ||
               why_.need_min(*quotas_[bin].count, lows_[bin]);
    }
    bool need_high(Vertex bin) {
        return highs_[bin] >= quotas_[bin].times.high ||
               why_.need_max(*quotas_[bin].count, highs_[bin]);
    }

    [[nodiscard]] std::vector<Value> values_of(std::span<const Vertex> bins) const {
        std::vector<Value> values;
        for (const Vertex bin : bins) values.push_back(quotas_[bin].value);
        std::ranges::sort(values);
        return values;
    }

    /// These terms have only these bins, which hold too few.
    bool explain_excess(std::span<const Index> terms, std::span<const Vertex> bins) {
        const std::vector<Value> values = values_of(bins);
        for (const Index t : terms)
            values.size() == 1 && why_.value(terms_[t]) ? why_.need_value(terms_[t])
                                                        : why_.need_among(terms_[t], values);
        for (const Vertex bin : bins) need_high(bin);
        return true;
    }

    /// These bins have too few terms that can take them.
    bool explain_shortage(std::span<const Vertex> bins) {
        std::vector<bool> can_take(terms_.size());
        for (const Vertex bin : bins) {
            need_low(bin);
            for (const Index t : takers_.row(bin)) can_take[t] = true;
        }
        const std::vector<Value> values = values_of(bins);
        for (Index t = 0; t < length(terms_); ++t) {
            if (!can_take[t]) why_.need_absent(terms_[t], values);
        }
        return true;
    }

    Explanation& why_;
    const Views& terms_;
    std::span<const Quota> quotas_;
    std::vector<Value> lows_;
    std::vector<Value> highs_;
    std::vector<bool> confined_;  // to the listed values
    AdjacencyLists choices_;      // from terms to bins
    AdjacencyLists takers_;
};

}  // namespace bimodal::detail
