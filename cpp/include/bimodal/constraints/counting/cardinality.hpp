// Global cardinality: how often each listed value is taken. Régin's flow filter, on the bimodal
// traversals.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/counting/cardinality_cut.hpp"
#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/index_set.hpp"
#include "bimodal/engine/propagator.hpp"
#include "bimodal/graph/bfs.hpp"
#include "bimodal/graph/bit_graph.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::detail {

/// Each listed value is a bin, and one more bin takes all other values. Every term sits in a bin
/// and is merged into it, so the residual graph is over the bins and a sink: an arc between bins
/// says that a term can move, an arc to the sink that a bin has room, one from it that a bin has a
/// term to spare.
class Cardinality final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    /// The quotas are sorted by value, with no value twice.
    Cardinality(Views terms, std::vector<Quota> quotas)
        : terms_(std::move(terms)),
          quotas_(std::move(quotas)),
          unfixed_(length(terms_)),
          bins_(quotas_.size() + 1),
          bin_of_(terms_.size(), 0),
          choices_(length(terms_), sink() + 1),
          moves_(sink() + 1, sink() + 1),
          unvisited_(sink() + 1),
          parent_(sink() + 1) {
        for (const Quota& quota : quotas_) {
            append(listed_, {quota.value, quota.value});
            has_counts_ = has_counts_ || quota.count.has_value();
        }
    }

    void subscribe(Subscription& subscription) override {
        subscription.watch(terms_, Event::Change);
        for (const Quota& quota : quotas_) {
            if (quota.count) subscription.watch(*quota.count, Event::Bounds);
        }
    }

    bool propagate(Store& store) override {
        // Counts and terms narrow each other.
        for (bool again = true; again;) {
            place_terms(store);
            if (has_counts_ && !bound_counts(store)) return false;
            if (!read_quotas(store) || !balance(store)) return false;
            if (unfixed_.size() == 0) return store.entailed();
            again = false;
            if (!prune(store, again)) return false;
        }
        return true;
    }

    bool explain(Explanation& why) override {
        return CardinalityCut(why, terms_, quotas_).explain();
    }

  private:
    /// Loads and limits count the unfixed terms only.
    struct Bin {
        Reversible fixed = 0;
        Value load = 0;
        Value low = 0;
        Value high = 0;
        Value candidates = 0;
    };

    [[nodiscard]] Vertex other() const { return length(quotas_); }
    [[nodiscard]] Vertex sink() const { return length(quotas_) + 1; }

    [[nodiscard]] Vertex bin_for(Value value) const {
        const auto found = std::ranges::lower_bound(quotas_, value, {}, &Quota::value);
        return found != quotas_.end() && found->value == value
                   ? static_cast<Vertex>(found - quotas_.begin())
                   : other();
    }

    /// The 64 bits of a domain from bit `from`, which may lie far outside it.
    static Word bits_at(const Variable& x, Wide from) {
        if (x.representation == Representation::OneWord) return shifted_down(x.bits, from);
        const bool overlaps = from > -kWordBits && from < Wide{x.word_count} * kWordBits;
        return overlaps ? BitsetDomain(x).window(static_cast<Index>(from)) : 0;
    }

    void read_choices(const Store& store, Index t) {
        const View& term = terms_[t];
        std::ranges::fill(choices_.row(t), 0);
        const Variable& x = store.variable(term.var);
        if (listed_.size() == 1 && term.scale == 1 && x.representation <= Representation::Bitset) {
            const Wide first = Wide{listed_[0].low} - term.at(x.base);
            const std::span<Word> row = choices_.row(t).first(words_for(other()));
            for (Index k = 0; k < length(row); ++k)
                row[k] = bits_at(x, first + Wide{k} * kWordBits);
            row.back() &= bits_up_to(other() - 1);
        } else if (store.size(term) < quotas_.size()) {
            store.for_each_value(term, [&](Value value) { choices_.add_arc(t, bin_for(value)); });
            return;
        } else {
            for (Vertex bin = 0; bin < other(); ++bin) {
                if (store.contains(term, quotas_[bin].value)) choices_.add_arc(t, bin);
            }
        }
        if (static_cast<Size>(choices_.degree(t)) < store.size(term)) choices_.add_arc(t, other());
    }

    /// Terms keep their last bin if they can; the rest go to `displaced_`.
    void place_terms(Store& store) {
        for (Bin& bin : bins_) bin.load = 0;
        displaced_.clear();
        for (Index k = unfixed_.size() - 1; k >= 0; --k) {
            const Index t = unfixed_.members()[k];
            store.watchdog().spend(sink());
            if (store.fixed(terms_[t])) {
                Reversible& fixed = bins_[bin_of_[t] = bin_for(store.value(terms_[t]))].fixed;
                store.trail().set(fixed, fixed + 1);
                unfixed_.remove(t, store.trail());
                continue;
            }
            read_choices(store, t);
            if (choices_.has_arc(t, bin_of_[t]) && started_) {
                ++bins_[bin_of_[t]].load;
            } else {
                displaced_.push_back(t);
            }
        }
        started_ = true;
    }

    bool bound_counts(Store& store) {
        for (Bin& bin : bins_) bin.candidates = 0;
        for (const Index t : unfixed_.members()) {
            store.watchdog().spend(sink());
            for_each_successor(choices_, t, [&](Vertex bin) { ++bins_[bin].candidates; });
        }
        for (Vertex b = 0; b < other(); ++b) {
            const std::optional<View>& count = quotas_[b].count;
            if (count &&
                !store.set_bounds(*count, bins_[b].fixed, bins_[b].fixed + bins_[b].candidates))
                return false;
        }
        return true;
    }

    bool read_quotas(const Store& store) {
        for (Vertex b = 0; b < other(); ++b) {
            Range times = quotas_[b].times;
            if (const std::optional<View>& count = quotas_[b].count) {
                times = {std::max(times.low, store.min(*count)),
                         std::min(times.high, store.max(*count))};
            }
            Bin& bin = bins_[b];
            if (times.high < std::max(times.low, bin.fixed)) return false;
            bin.low = std::max(times.low, bin.fixed) - bin.fixed;
            bin.high = times.high - bin.fixed;
        }
        bins_[other()].high = kMaxValue;
        return true;
    }

    /// Brings every load within its limits, or shows that it cannot be done.
    bool balance(Store& store) {
        for (const Index t : displaced_) {
            store.watchdog().spend(sink());
            Vertex best = kNone;
            const auto need = [&](Vertex b) {
                return std::pair(bins_[b].load < bins_[b].low, bins_[b].high - bins_[b].load);
            };
            for_each_successor(choices_, t, [&](Vertex b) {
                best = best == kNone || need(b) > need(best) ? b : best;
            });
            ++bins_[bin_of_[t] = best].load;
        }
        build_moves(store);
        for (Vertex b = 0; b <= other(); ++b) {
            while (bins_[b].load > bins_[b].high) {
                if (!move_along_path(store, b, sink())) return false;
            }
        }
        for (Vertex b = 0; b <= other(); ++b) {
            while (bins_[b].load < bins_[b].low) {
                if (!move_along_path(store, sink(), b)) return false;
            }
        }
        return true;
    }

    void build_moves(const Store& store) {
        store.watchdog().spend(std::int64_t{unfixed_.size() + sink()} * words_for(sink()));
        moves_.clear();
        for (const Index t : unfixed_.members()) moves_.add_arcs(bin_of_[t], choices_.row(t));
        for (Vertex b = 0; b <= other(); ++b) {
            if (bins_[b].load < bins_[b].high) moves_.add_arc(b, sink());
            if (bins_[b].load > bins_[b].low) moves_.add_arc(sink(), b);
        }
    }

    bool move_along_path(const Store& store, Vertex from, Vertex to) {
        unvisited_.restore();
        const bool found = search_.explore(moves_, from, unvisited_, Strategy::Partial,
                                           [&](Vertex w, Vertex parent) {
                                               parent_[w] = parent;
                                               return w == to;
                                           });
        if (!found) return false;
        for (Vertex head = to; head != from; head = parent_[head]) {
            const Vertex tail = parent_[head];
            if (head == sink() || tail == sink()) continue;
            const Index mover = *std::ranges::find_if(unfixed_.members(), [&](Index t) {
                return bin_of_[t] == tail && choices_.has_arc(t, head);
            });
            --bins_[tail].load;
            ++bins_[bin_of_[mover] = head].load;
        }
        build_moves(store);
        return true;
    }

    bool prune(Store& store, bool& counts_may_move) {
        unvisited_.restore();
        tarjan_.reset(sink() + 1, &store.watchdog());
        tarjan_.explore_all(moves_, unvisited_, Strategy::Tuned);
        const Components& components = tarjan_.components();
        if (components.count() == 1) return true;
        for (const Index t : unfixed_.members()) {
            store.watchdog().spend(sink());
            const Index own = components.of(bin_of_[t]);
            auto cursor = choices_.successors(t);
            for (Vertex b = choices_.next(t, cursor); b != kNone; b = choices_.next(t, cursor)) {
                if (components.of(b) == own) continue;
                counts_may_move = has_counts_;
                const bool left = b == other() ? store.restrict_to(terms_[t], listed_)
                                               : store.remove(terms_[t], quotas_[b].value);
                if (!left) return false;
            }
        }
        return true;
    }

    Views terms_;
    std::vector<Quota> quotas_;
    ValueSet listed_;
    IndexSet unfixed_;
    std::vector<Bin> bins_;
    std::vector<Vertex> bin_of_;
    std::vector<Index> displaced_;
    BitGraph choices_;  // from terms to bins
    BitGraph moves_;
    TrackingList unvisited_;
    std::vector<Vertex> parent_;
    BreadthFirstSearch search_;
    Tarjan<BitGraph> tarjan_;
    bool has_counts_ = false;
    bool started_ = false;
};

}  // namespace bimodal::detail
