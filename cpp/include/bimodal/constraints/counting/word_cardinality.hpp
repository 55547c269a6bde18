// Global cardinality with fixed limits on few values, at a cost that follows the change.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/constraints/counting/cardinality_cut.hpp"
#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// The flow is that of `Cardinality`, but a set of bins is one word, and the flow is never trailed:
/// domains only grow on a backtrack. The components of the residual graph are trailed. A run shows
/// that those which changed still hold together, mostly from one term of each bin.
class WordCardinality final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    /// With a bin for the other values and a sink, they fit a word.
    static constexpr Index kMostValues = kWordBits - 2;

    /// The quotas are sorted by value, with no value twice, and have no counts. No variable is in
    /// two terms.
    WordCardinality(const Store& store, Views terms, std::vector<Quota> quotas)
        : terms_(std::move(terms)),
          quotas_(std::move(quotas)),
          other_(length(quotas_)),
          changes_(length(terms_)),
          bins_(quotas_.size() + 2),
          items_(terms_.size()) {
        for (Index b = 0; b <= other_; ++b) {
            const Range times = b < other_ ? quotas_[b].times : Range{0, kMaxValue};
            bins_[b].low = std::max<Value>(times.low, 0);
            bins_[b].high = times.high;
            if (b < other_) append(listed_, {quotas_[b].value, quotas_[b].value});
            note_load(b);
        }
        for (Index t = 0; t < length(terms_); ++t) {
            const View& term = terms_[t];
            if (listed_.size() != 1 || term.scale != 1 || !store.one_word(term.var)) continue;
            const Variable& x = store.variable(term.var);
            const Wide shift = Wide{term.at(x.base)} - listed_[0].low;
            if (shift < 0 || shift + (x.max - x.base) >= other_) continue;
            items_[t].bits = &x.bits;
            items_[t].shift = static_cast<Index>(shift);
        }
    }

    void subscribe(Subscription& subscription) override {
        subscription.set_width(other_);
        subscription.report(terms_, Event::Change, changes_);
        for (Index t = 0; t < length(terms_); ++t) changes_.note(t, kManyValues);
    }

    bool propagate(Store& store) override {
        store_ = &store;
        Word touched = 0;
        if (!std::exchange(started_, true)) {
            if (std::ranges::any_of(bins_, [](const Bin& bin) { return bin.low > bin.high; }))
                return false;
            touched = bits_up_to(sink());
            for (Bin& bin : bins_) bin.component = touched;
        }
        while (!changes_.empty()) touched |= bins_[keep_placed(changes_.take().term)].component;
        if (!balance()) return false;
        while (touched != 0) {
            const Word component = bins_[first_bit(touched)].component;
            touched &= ~component;
            if (!at_most_one_bit(component) && !holds_together(component) && !split(component))
                return false;
        }
        changes_.clear();
        return true;
    }

    bool explain(Explanation& why) override {
        return CardinalityCut(why, terms_, quotas_).explain();
    }

  private:
    struct Item {
        const Word* bits = nullptr;  // if its domain is its set of bins, but for the shift
        Index shift = 0;
        Index bin = kNone;
        Index place = 0;  // among the members
    };

    struct Bin {
        std::vector<Index> members;  // those that were last of use come first
        Value low = 0;
        Value high = 0;
        Word component = 0;
    };

    [[nodiscard]] Index sink() const { return other_ + 1; }

    [[nodiscard]] Word choices(Index t) const {
        return items_[t].bits != nullptr ? *items_[t].bits << items_[t].shift : ask_store(t);
    }

    [[nodiscard]] Word ask_store(Index t) const {
        const View& term = terms_[t];
        Word bins = 0;
        store_->watchdog().spend(other_);
        for (Index b = 0; b < other_; ++b)
            bins |= Word{store_->contains(term, quotas_[b].value)} << b;
        return static_cast<Size>(count_bits(bins)) < store_->size(term) ? bins | bit_of(other_)
                                                                        : bins;
    }

    void note_load(Index b) {
        const Value load = length(bins_[b].members);
        const auto put = [&](Word& bins, bool is_in) {
            bins = (bins & ~bit_of(b)) | (Word{is_in} << b);
        };
        put(have_room_, load < bins_[b].high);
        put(have_spare_, load > bins_[b].low);
        put(too_full_, load > bins_[b].high);
        put(too_empty_, load < bins_[b].low);
    }

    void move(Index t, Index b) {
        Item& item = items_[t];
        if (item.bin != kNone) {
            std::vector<Index>& old = bins_[item.bin].members;
            items_[old[item.place] = old.back()].place = item.place;
            old.pop_back();
            note_load(item.bin);
        }
        item.bin = b;
        item.place = length(bins_[b].members);
        bins_[b].members.push_back(t);
        note_load(b);
    }

    /// Returns its bin, which is one that it can have, whatever that does to the loads.
    Index keep_placed(Index t) {
        const Word own = choices(t);
        if (items_[t].bin == kNone || (own & bit_of(items_[t].bin)) == 0)
            move(t, last_bit((own & too_empty_) != 0   ? own & too_empty_
                             : (own & have_room_) != 0 ? own & have_room_
                                                       : own));
        return items_[t].bin;
    }

    /// A member that can go to one of the bins, or kNone. It is asked first next time.
    Index mover(Index b, Word bins) {
        std::vector<Index>& members = bins_[b].members;
        for (Index k = 0; k < length(members); ++k) {
            if ((choices(members[k]) & bins) == 0) continue;
            if (k > 0) {
                store_->watchdog().spend(k);
                std::swap(items_[members[0]].place, items_[members[k]].place);
                std::swap(members[0], members[k]);
            }
            return members[0];
        }
        store_->watchdog().spend(length(members));
        return kNone;
    }

    /// Those of `wanted` that an arc leads to. It stops asking members once it has them all.
    [[nodiscard]] Word heads(Index b, Word wanted) const {
        if (b == sink()) return have_spare_ & wanted;
        const Word bins = wanted & ~bit_of(sink());
        Word found = 0;
        for (auto t = bins_[b].members.begin(); t != bins_[b].members.end() && (bins & ~found) != 0;
             ++t)
            found |= choices(*t);
        store_->watchdog().spend(1 + length(bins_[b].members) / 2);
        return (found | ((have_room_ >> b & 1U) << sink())) & wanted;
    }

    bool balance() {
        while (too_full_ != 0) {
            if (!shift(lowest_bit(too_full_), have_room_)) return false;
        }
        while (too_empty_ != 0) {
            if (!shift(have_spare_, too_empty_)) return false;
        }
        return true;
    }

    /// Moves a unit of load from one of the sources to one of the targets, breadth first.
    bool shift(Word sources, Word targets) {
        // An exchange of two is by far the commonest.
        for (const Index b : Bits((targets & too_empty_) != 0 ? sources : 0)) {
            const Index t = mover(b, too_empty_);
            if (t == kNone) continue;
            move(t, first_bit(choices(t) & too_empty_));
            return true;
        }
        Word unseen = bits_up_to(other_) & ~sources;
        for (Word layer = sources; layer != 0;) {
            Word next = 0;
            for (const Index b : Bits(layer)) {
                const Word fresh = heads(b, unseen);
                for (const Index head : Bits(fresh)) reached_from_[head] = b;
                unseen ^= fresh;
                next |= fresh;
                if ((fresh & targets) == 0) continue;
                for (Index head = first_bit(fresh & targets); (sources & bit_of(head)) == 0;
                     head = reached_from_[head])
                    move(mover(reached_from_[head], bit_of(head)), head);
                return true;
            }
            layer = next;
        }
        return false;
    }

    bool holds_together(Word component) {
        const Index pivot = last_bit(component);
        Word unseen = component ^ bit_of(pivot);
        for (Word open = bit_of(pivot); open != 0 && unseen != 0;) {
            const Index b = last_bit(open);
            const Word fresh = heads(b, unseen);
            unseen ^= fresh;
            open ^= bit_of(b) | fresh;
        }
        if (unseen != 0) return false;

        Word reaching = bit_of(pivot) | (pivot == sink() ? have_room_ & component : 0);
        for (Word before = 0; reaching != component && reaching != before;) {
            before = reaching;
            for (const Index b : Bits(component & ~reaching))
                reaching |= Word{mover(b, reaching) != kNone} << b;
        }
        return reaching == component;
    }

    /// Closes the arcs transitively, and removes those that lie between two components.
    bool split(Word component) {
        std::array<Word, kWordBits> arcs{};
        for (const Index b : Bits(component)) arcs[b] = heads(b, component) | bit_of(b);
        std::array<Word, kWordBits> reach = arcs;
        for (const Index via : Bits(component)) {
            for (const Index b : Bits(component))
                reach[b] |= (reach[b] & bit_of(via)) != 0 ? reach[via] : 0;
        }
        store_->watchdog().spend(std::int64_t{count_bits(component)} * count_bits(component));
        for (const Index b : Bits(component)) {
            Word own = 0;
            for (const Index head : Bits(reach[b])) own |= (reach[head] >> b & 1U) << head;
            store_->trail().set(bins_[b].component, own);
            const Word lost = arcs[b] & ~own & ~bit_of(sink());
            if (lost != 0 &&
                !std::ranges::all_of(bins_[b].members, [&](Index t) { return remove(t, lost); }))
                return false;
        }
        return true;
    }

    bool remove(Index t, Word bins) {
        const Item& item = items_[t];
        if (item.bits != nullptr)
            return store_->keep_bits(terms_[t].var, *item.bits & ~(bins >> item.shift));
        bool feasible = true;
        for (const Index b : Bits(bins & choices(t))) {
            feasible = feasible && (b == other_ ? store_->restrict_to(terms_[t], listed_)
                                                : store_->remove(terms_[t], quotas_[b].value));
        }
        return feasible;
    }

    Views terms_;
    std::vector<Quota> quotas_;
    Index other_;  // the bin of the values that are not listed
    ValueSet listed_;
    Inbox changes_;
    std::vector<Bin> bins_;
    std::vector<Item> items_;
    std::array<Index, kWordBits> reached_from_{};
    Store* store_ = nullptr;
    Word have_room_ = 0;
    Word have_spare_ = 0;
    Word too_full_ = 0;
    Word too_empty_ = 0;
    bool started_ = false;
};

}  // namespace bimodal::detail
