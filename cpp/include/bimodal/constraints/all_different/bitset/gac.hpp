// GAC on bitsets: proves that there is nothing to prune, and runs Tarjan only when it cannot.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "bimodal/constraints/all_different/bitset/subgraph.hpp"
#include "bimodal/constraints/all_different/density.hpp"
#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/engine/guide.hpp"

namespace bimodal::detail {

/// A term is open if it reaches a free value, and closed once it is in a Hall set. No arc joins
/// the two kinds, or two components of closed terms, so each is checked apart, when it changes.
// NOLINTNEXTLINE(misc-multiple-inheritance): both bases are interfaces
class BitsetGac : public Propagator, public Guide {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    explicit BitsetGac(const BitsetForward& forward)
        : forward_(forward),
          matrix_(forward.matrix()),
          changes_(matrix_.row_count()),
          matching_(forward),
          sweeps_(matrix_, matching_),
          subgraph_(matrix_, matching_),
          closed_(matrix_.row_count()),
          closed_values_(matrix_.column_count()),
          component_(matrix_.row_count(), kOpen),
          terms_(matrix_.row_count()),
          values_(matrix_.column_count()),
          looked_in_vain_(matrix_.row_count()),
          may_sleep_(forward.exceptions().empty() && matrix_.aligned()) {
        // One whose mate is excepted must always get its witness, as it owns no value.
        if (!forward.exceptions().empty()) turn_ = kAllBits;
    }

    void subscribe(Subscription& subscription) override {
        subscription.report(forward_.terms(), Event::Change, changes_);
        listener_.propagator = subscription.id();
    }

    PassListener& listener() { return listener_; }

    bool propagate(Store& store) override {
        // Two terms with two values each can prune only a third.
        if (forward_.unfixed_count() <= 2) return store.entailed();
        if (may_sleep_ && sleeps(store)) return true;
        store.watchdog().spend(48);  // mostly for its misses of the cache
        read_changes();
        if (!matching_.repair()) return false;
        if (all_listed_ && bypasses_all()) return true;
        for (const Pair pair : removed_) touch(pair.term);
        if (touched_ != kOpen) settle_closed(store);
        settle_open(store);
        changes_.clear();
        return true;
    }

    bool explain(Explanation& why) override {
        return explain_hall_set(why, forward_.terms(), forward_.exceptions());
    }

    /// Its matching.
    std::vector<Atom> propose(Store& /*store*/, Random& /*random*/) override {
        std::vector<Atom> atoms;
        check_all();
        if (!matching_.repair()) return atoms;
        forward_.unfixed().for_each([&](Index t) {
            atoms.push_back(
                {matrix_.row(t).var, Atom::Equal, matrix_.value_at(t, matching_.mate(t))});
        });
        return atoms;
    }

  private:
    static constexpr Reversible kOpen = 0;
    static constexpr Reversible kSeveral = -1;
    static constexpr Index kMaxBypasses = 8;

    enum class Count : std::uint8_t { Total, Degrees };

    struct Pair {
        Index term;
        Index column;
    };

    /// While enough pairs are left it only counts those that go, and lets its matching lapse.
    bool sleeps(Store& store) {
        return is_sleeping_ != 0 ? keeps_sleeping(store) : starts_sleeping(store);
    }

    /// Counting by degrees is paid for by the single removals since it was last done.
    bool starts_sleeping(Store& store) {
        if (!listener_.passes.empty()) return sleeps_by(Count::Total, store);
        return --runs_until_count_ < 0 && sleeps_by(Count::Degrees, store);
    }

    bool keeps_sleeping(Store& store) {
        const bool heard_pass = !listener_.passes.empty();
        if (!heard_pass && tolerates_changes(store)) return true;
        const bool used_up = !heard_pass && changes_.tolerance == 0;
        if (sleeps_by(used_up ? Count::Degrees : Count::Total, store)) return true;
        set_sleeping(store, false, 0);
        check_all();
        knows_all_changes_ = false;
        return false;
    }

    bool sleeps_by(Count count, Store& store) {
        const Density density(forward_, matching_.values(), store);
        if (count == Count::Degrees) runs_until_count_ = matrix_.row_count();
        const Index spare =
            count == Count::Degrees ? density.spare_by_degrees(scratch_) : density.spare_by_total();
        if (spare >= 0) set_sleeping(store, true, spare);
        return spare >= 0;
    }

    void set_sleeping(Store& store, bool sleeping, Index tolerance) {
        store.trail().set(is_sleeping_, sleeping ? 1 : 0);
        store.trail().set(changes_.tolerance, tolerance);
        changes_.clear();
        listener_.passes.clear();
    }

    bool tolerates_changes(const Store& store) {
        for (; !changes_.empty(); --changes_.tolerance) {
            const auto [t, value] = changes_.take();
            if (changes_.tolerance == 0 || value == kManyValues || store.fixed(matrix_.row(t).var))
                return false;
        }
        return true;
    }

    void check_all() {
        for (Index t = 0; t < matrix_.row_count(); ++t) matching_.check(t);
    }

    void read_changes() {
        removed_.clear();
        all_listed_ = knows_all_changes_ && listener_.passes.empty();
        touched_ = std::exchange(knows_all_changes_, true) ? kOpen : kSeveral;
        while (!changes_.empty()) {
            const auto [t, value] = changes_.take();
            matching_.check(t);
            all_listed_ = all_listed_ && value != kManyValues && length(removed_) < kMaxBypasses &&
                          forward_.unfixed().test(t);
            if (all_listed_) {
                removed_.push_back({t, matrix_.column_of(t, value)});
            } else {
                touch(t);
            }
        }
        if (!listener_.passes.empty()) read_passes();
    }

    void touch(Index t) {
        if (!closed_.test(t) || component_[t] == touched_) return;
        touched_ = touched_ == kOpen ? component_[t] : kSeveral;
    }

    /// A pass is checked by a vector scan of all terms; few unfixed ones are quicker one by one.
    void read_passes() {
        const Index count = length(listener_.passes);
        const BitArray& unfixed = forward_.unfixed();
        if (count == PassListener::kCapacity ||
            forward_.unfixed_count() * 24 < count * matrix_.row_count()) {
            unfixed.for_each([&](Index t) { matching_.check(t); });
        } else {
            for (const Pass pass : listener_.passes) matching_.check(pass);
        }
        // The constraint's own pass follows a fixed term, which has already named its component.
        const auto foreign = [&](Pass pass) { return pass.shifts != matrix_.low_shifts(); };
        if (count == PassListener::kCapacity || std::ranges::any_of(listener_.passes, foreign))
            touched_ = kSeveral;
        listener_.passes.clear();
    }

    /// The constraint was GAC before these pairs went. It still is if each has a way round.
    bool bypasses_all() {
        return std::all_of(removed_.begin(), removed_.end(), [&](Pair pair) {
            return (!closed_.test(pair.term) && matching_.has_or_finds_witness(pair.term)) ||
                   sweeps_.bypasses(pair.term, pair.column);
        });
    }

    void settle_closed(Store& store) {
        for (Index k = 0; k < terms_.word_count(); ++k) {
            terms_.word(k) = closed_.word(k) & forward_.unfixed().word(k);
        }
        if (touched_ == kSeveral || component_count_ == 1) {
            for (Index k = 0; k < values_.word_count(); ++k) {
                values_.word(k) = closed_values_.word(k) & ~forward_.taken().word(k);
            }
        } else {
            values_.clear();
            terms_.for_each([&](Index t) {
                if (component_[t] == touched_) {
                    values_.set(matching_.mate(t));
                } else {
                    terms_.reset(t);
                }
            });
        }
        if (!sweeps_.strongly_connected(terms_, values_)) decompose(store);
    }

    void settle_open(Store& store) {
        // A term that had no free value seldom has one next time, so such terms take turns to look.
        turn_ = std::rotl(turn_, 1);
        Word any_left = 0;
        for (Index k = 0; k < terms_.word_count(); ++k) {
            Word left = matching_.unwitnessed().word(k) & open_terms(k);
            for (const Index t : Bits(left & (turn_ | ~looked_in_vain_.word(k)), k * kWordBits)) {
                if (matching_.has_or_finds_witness(t)) left ^= bit_of(t);
            }
            looked_in_vain_.word(k) = left;
            any_left |= terms_.word(k) = left;
        }
        if (any_left == 0 || sweeps_.drop_escapers(terms_) == 0) return;
        decompose(store);
        for (Index k = 0; k < terms_.word_count(); ++k) {
            for (const Index t : Bits(open_terms(k), k * kWordBits)) strip(store, t);
        }
    }

    [[nodiscard]] Word open_terms(Index k) const {
        return forward_.unfixed().word(k) & ~closed_.word(k);
    }

    /// Closes the Hall sets among `terms_`, prunes between them, and leaves their values in
    /// `values_`. Arcs between components lead to earlier ones, and the sink's comes last.
    [[gnu::noinline]] void decompose(Store& store) {
        subgraph_.choose(terms_, sweeps_, store);
        const Index vertex_count = subgraph_.sink() + 1;
        unvisited_.reset(vertex_count);
        tarjan_.reset(vertex_count, &store.watchdog());
        tarjan_.explore(subgraph_, subgraph_.sink(), unvisited_, Strategy::Tuned);
        const Components& components = tarjan_.components();
        values_.clear();
        for (Index c = 0; c + 1 < components.count(); ++c) {
            const auto members = components.members(c);
            if (c > 0) {
                for (const Vertex v : members) strip(store, subgraph_.term(v));
            }
            store.trail().set(component_count_, component_count_ + 1);
            for (const Vertex v : members) close(store.trail(), subgraph_.term(v));
        }
    }

    void close(Trail& trail, Index t) {
        const Index mate = matching_.mate(t);
        values_.set(mate);
        trail.set(component_[t], component_count_);
        if (closed_.test(t)) return;
        Word& terms = closed_.word(word_of(t));
        Word& values = closed_values_.word(word_of(mate));
        trail.set(terms, terms | bit_of(t));
        trail.set(values, values | bit_of(mate));
    }

    /// Removes `values_` from a term. It keeps its mate, so this cannot fail.
    [[gnu::noinline]] void strip(Store& store, Index t) {
        const BitMatrix::Row& row = matrix_.row(t);
        const auto [first, end] = matrix_.live_words(row);
        for (Index k = first; k < end; ++k) {
            const Word doomed = row.word(k) & values_.window(row.shift + k * kWordBits);
            store.watchdog().spend(1 + 4 * count_bits(doomed));
            if (doomed != 0) store.remove_bits(row.var, k, doomed);
        }
    }

    const BitsetForward& forward_;
    const BitMatrix& matrix_;
    Inbox changes_;
    PassListener listener_;
    BitsetMatching matching_;
    BitsetSweeps sweeps_;
    BitsetSubgraph subgraph_;
    Tarjan<BitsetSubgraph> tarjan_;
    TrackingList unvisited_;

    // On the trail.
    BitArray closed_;
    BitArray closed_values_;
    std::vector<Reversible> component_;
    Reversible component_count_ = 0;
    Reversible is_sleeping_ = 0;

    // Of one run.
    std::vector<Pair> removed_;
    std::vector<Word> scratch_;
    BitArray terms_;
    BitArray values_;
    Reversible touched_ = kOpen;  // the one closed component that changed, if just one did
    bool all_listed_ = false;     // whether `removed_` is all that changed
    bool knows_all_changes_ = false;

    BitArray looked_in_vain_;
    Word turn_ = 0x0101010101010101;
    Index runs_until_count_ = 0;
    bool may_sleep_;
};

}  // namespace bimodal::detail
