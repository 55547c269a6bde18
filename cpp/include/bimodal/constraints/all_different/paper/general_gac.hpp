// Régin's filter on any domains: match, find components, prune the pairs between them.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/paper/component_finders.hpp"
#include "bimodal/engine/index_set.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// Runs after forward checking, so fixed terms and their values are out of the way.
/// With `shortcuts` it first tries to show that there is nothing to prune.
template <class Finder>
class GeneralGac : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    GeneralGac(const Store& store, DistinctTerms terms, Strategy strategy, bool shortcuts)
        : terms_(std::move(terms)),
          index_(store, terms_),
          graph_(store, terms_.views, index_),
          changes_(terms_.count()),
          unfixed_(terms_.count()),
          matching_(terms_.count(), index_.count()),
          columns_(index_.count()),
          wide_(terms_.count()),
          last_mate_(terms_.count()),
          strategy_(strategy),
          shortcuts_(shortcuts) {
        index_.sort();
        for (Index t = 0; t < terms_.count(); ++t) {
            wide_[t] = terms_.is_wide(store, t);
            any_wide_ = any_wide_ || wide_[t];
        }
    }

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_.views, Event::Change, changes_);
    }

    bool propagate(Store& store) override {
        if (shortcuts_ && runs_ > 0 && bypasses_all_changes(store)) return true;
        ++runs_;
        release_matching();
        if (choose_terms(store)) {
            prepare_columns(store);
            if (!match() || !filter(store)) return false;
        }
        changes_.clear();
        return true;
    }

    bool explain(Explanation& why) override {
        return explain_hall_set(why, terms_.views, terms_.exceptions);
    }

  protected:
    Inbox& changes() { return changes_; }
    [[nodiscard]] const Views& terms() const { return terms_.views; }

  private:
    /// The constraint was GAC before the noted pairs went. It still is if each term gets to its
    /// lost value, or to a free one, in two steps, or is roomy and outside the matching.
    bool bypasses_all_changes(const Store& store) {
        while (!changes_.empty()) {
            const Inbox::Note note = changes_.take();
            const View& term = terms_.views[note.term];
            const Vertex mate = matching_.column_of(note.term);
            if (mate == kNone && is_roomy(store, note.term)) continue;
            if (settled_run_ != runs_ || note.removed == kManyValues || store.fixed(term) ||
                mate == kNone || !graph_.has_arc(note.term, mate)) {
                return false;
            }
            const Value lost = term.at(note.removed);
            const bool bypassed = store.any_value(term, [&](Value value) {
                const Vertex owner = matching_.row_of(index_.find(value));
                return owner == kNone || graph_.has_value(owner, lost);
            });
            if (!bypassed) return false;
        }
        return true;
    }

    /// With more values than there are unfixed terms, it is in no Hall set.
    [[nodiscard]] bool is_roomy(const Store& store, Index t) const {
        return store.size(terms_.views[t]) > static_cast<Size>(std::max(unfixed_.size(), 1));
    }

    void release_matching() {
        for (const auto* terms : {&matched_, &outside_}) {
            for (const Index t : *terms) {
                if (matching_.column_of(t) != kNone)
                    last_mate_[t] = index_.value(matching_.column_of(t));
                matching_.unmatch(t);
            }
        }
        matched_.clear();
        outside_.clear();
    }

    /// Sorts the unfixed terms into those that may be in a Hall set and those that cannot.
    /// Returns whether there are any of the first kind.
    bool choose_terms(Store& store) {
        for (Index k = unfixed_.size() - 1; k >= 0; --k) {
            const Index t = unfixed_.members()[k];
            if (store.size(terms_.views[t]) == 1) unfixed_.remove(t, store.trail());
        }
        const Size limit = any_wide_ || shortcuts_ ? largest_possible_hall_set(store) : 1;
        if (limit == 0) return false;
        if (!any_wide_ && terms_.exceptions.empty()) {
            matched_.assign(unfixed_.members().begin(), unfixed_.members().end());
            return !matched_.empty();
        }
        for (const Index t : unfixed_.members()) {
            const bool out =
                (wide_[t] && store.size(terms_.views[t]) > limit) || terms_.can_escape(store, t);
            (out ? outside_ : matched_).push_back(t);
        }
        return !matched_.empty();
    }

    /// A Hall set of k terms needs k terms with at most k values each.
    Size largest_possible_hall_set(const Store& store) {
        const Size count = unfixed_.size();
        terms_of_size_.assign(count + 2, 0);
        for (const Index t : unfixed_.members()) {
            ++terms_of_size_[std::min(store.size(terms_.views[t]), count + 1)];
        }
        Size largest = 0;
        Size no_larger = 0;
        for (Size size = 1; size <= count; ++size) {
            no_larger += terms_of_size_[size];
            if (no_larger >= size) largest = size;
        }
        return largest;
    }

    void prepare_columns(const Store& store) {
        if (!any_wide_) {
            columns_.restore(static_cast<Index>(dead_columns_));
            return;
        }
        index_.forget_guests();
        for (const Index t : matched_) {
            if (!wide_[t]) continue;
            store.watchdog().spend(graph_.degree(t));
            store.for_each_value(terms_.views[t], [&](Value value) { index_.add(value); });
        }
        columns_.reset(index_.count());
        matching_.grow(index_.count());
    }

    bool match() {
        for (const Index t : matched_) {
            if (!graph_.has_value(t, last_mate_[t])) continue;
            const Vertex column = index_.find(last_mate_[t]);
            if (matching_.row_of(column) == kNone) matching_.match(t, column);
        }
        return std::all_of(matched_.begin(), matched_.end(), [&](Index t) {
            return matching_.column_of(t) != kNone ||
                   matcher_.augment(graph_, t, matching_, columns_, strategy_);
        });
    }

    bool filter(Store& store) {
        const Index mark = columns_.removed_count();
        const Components& components = finder_.find(
            {graph_, matching_, matched_, outside_, columns_, store.watchdog()}, strategy_);
        // The sink's component closes last; all before it are Hall sets.
        const bool reached_sink = !columns_.present(ValueIndex::kSink);
        const Index hall_count = components.count() - (reached_sink ? 1 : 0);
        for (const Index t : matched_) {
            const Index own = components.of(matching_.column_of(t));
            if (own > 0 && !prune(store, t, components, own)) return false;
        }
        for (const Index t : outside_) {
            for (const Vertex column : components.before(hall_count)) {
                if (!store.remove(terms_.views[t], index_.value(column))) return false;
            }
            store.watchdog().spend(length(components.before(hall_count)));
        }
        if (outside_.empty() && !any_wide_) drop_unvisited_columns(store, mark);
        if (std::ranges::all_of(outside_, [&](Index t) { return is_roomy(store, t); }))
            store.trail().set(settled_run_, runs_);
        return true;
    }

    /// Arcs between components lead to earlier ones: walks those, or the domain.
    bool prune(Store& store, Index t, const Components& components, Index own) {
        const View& term = terms_.views[t];
        const std::span<const Vertex> earlier = components.before(own);
        if (walks_list(strategy_, length(earlier), graph_.degree(t))) {
            return std::all_of(earlier.begin(), earlier.end(), [&](Vertex column) {
                return store.remove(term, index_.value(column));
            });
        }
        return store.remove_if(term, [&](Value v) { return components.of(index_.find(v)) != own; });
    }

    /// No unfixed term has these values, so later traversals need not pass over them.
    void drop_unvisited_columns(Store& store, Index mark) {
        dead_.clear();
        for (Vertex c = columns_.next(columns_.source()); c != columns_.sink();
             c = columns_.next(c)) {
            if (c != ValueIndex::kSink) dead_.push_back(c);
        }
        columns_.restore(mark);
        for (const Vertex column : dead_) columns_.remove(column);
        store.trail().set(dead_columns_, columns_.removed_count());
    }

    DistinctTerms terms_;
    ValueIndex index_;
    ValueGraph graph_;
    Inbox changes_;
    IndexSet unfixed_;
    Matching matching_;
    Matcher matcher_;
    Finder finder_;
    TrackingList columns_;
    std::vector<bool> wide_;
    std::vector<Value> last_mate_;
    std::vector<Index> matched_;
    std::vector<Index> outside_;
    std::vector<Index> terms_of_size_;
    std::vector<Vertex> dead_;
    Reversible dead_columns_ = 0;
    // Equal while the matching covers every unfixed term that is not roomy; a backtrack past the
    // last run parts them.
    Reversible settled_run_ = -1;
    std::int64_t runs_ = 0;
    Strategy strategy_;
    bool shortcuts_;
    bool any_wide_ = false;
};

}  // namespace bimodal::detail
