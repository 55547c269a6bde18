// What a propagator sees when it is asked to explain: domains of the past, which it cannot change.
//
// There is one question for a failure and for a pruning: why does the constraint have no solution
// in these domains? For a pruning they are the domains just before it, with its opposite assumed.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/engine/event_log.hpp"
#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

class Explanation {
  public:
    /// The answer is added to `atoms`.
    Explanation(const Store& store, std::vector<Atom>& atoms)
        : store_(store), log_(*store.log()), atoms_(atoms), time_(log_.size()) {}

    /// For an atom that the event's own atom implies.
    Explanation(const Store& store, std::vector<Atom>& atoms, Index event, const Atom& conclusion);

    /// How many events there had been.
    [[nodiscard]] Index time() const { return time_; }

    /// The variable that was pruned, or kNone for a failure.
    [[nodiscard]] VarId subject() const { return subject_; }

    /// The present domains, which lie within those of the past, but for the subject's.
    [[nodiscard]] const Store& now() const { return store_; }

    // The past. The subject's bounds may be holes, and its size may be too large.
    [[nodiscard]] const Change& state(VarId x) const {
        return x == subject_ ? assumed_ : log_.before(x, time_);
    }
    [[nodiscard]] Value min(const View& v) const {
        return v.at(v.scale > 0 ? state(v.var).min : state(v.var).max);
    }
    [[nodiscard]] Value max(const View& v) const { return -min(v.negated()); }
    [[nodiscard]] Size size(const View& view) const { return size_of(state(view.var)); }
    [[nodiscard]] bool contains(const View& view, Value value) const;

    [[nodiscard]] std::optional<Value> value(const View& view) const {
        if (view.var != subject_ && !store_.fixed(view)) return std::nullopt;
        const Change& own = state(view.var);
        return own.min == own.max ? std::optional(view.at(own.min)) : std::nullopt;
    }

    /// In rising order of the variable. Ask only if they are few.
    [[nodiscard]] std::vector<Value> values(const View& view) const;

    // The root, about which nothing need be said.
    [[nodiscard]] const Change& root(VarId x) const { return log_[x]; }
    [[nodiscard]] Size root_size(const View& view) const { return size_of(root(view.var)); }
    [[nodiscard]] std::vector<Value> root_values(const View& view) const;

    // The answer: facts that hold in these domains. All return true, to end an `explain` with.
    bool need(Atom atom) {
        if (atom.var != subject_ || !is_assumed(atom)) atoms_.push_back(atom);
        return true;
    }

    bool need_min(const View& view, Value low) { return need(at_least(view, low)); }
    bool need_max(const View& view, Value high) { return need(at_most(view, high)); }
    bool need_min(const View& view) { return need_min(view, min(view)); }
    bool need_max(const View& view) { return need_max(view, max(view)); }
    bool need_bounds(const View& view) { return need_min(view) && need_max(view); }

    /// Of a view that is fixed.
    bool need_value(const View& view) {
        return view.var == subject_ ? need_bounds(view)
                                    : need({view.var, Atom::Equal, state(view.var).min});
    }

    bool need_absent(const View& view, Value value) {
        const auto own = view.solve(value);
        return !own || need({view.var, Atom::NotEqual, *own});
    }

    /// That all these values are absent, by a bound or a value where that is much shorter.
    bool need_absent(const View& view, std::span<const Value> values);

    /// That the view takes only values of the sorted list, as is so.
    bool need_among(const View& view, std::span<const Value> values);

    bool need_domain(const View& view);

  private:
    [[nodiscard]] Size size_of(const Change& change) const {
        return store_.one_word(change.var) ? count_bits(change.bits) : change.bits;
    }

    /// May weaken an atom about the subject to the part that is not assumed.
    bool is_assumed(Atom& atom) const;

    const Store& store_;
    const EventLog& log_;
    std::vector<Atom>& atoms_;
    Index time_;
    VarId subject_ = kNone;
    Range within_{-kMaxValue, kMaxValue};  // what is assumed of the subject
    std::optional<Value> excluded_;
    Change assumed_{0, 0, 0, 0, kNone, kNone, 0, Reason::decision(), Atom::Equal};
};

/// Up to this many values at the root, an explanation may go through them all.
inline constexpr Size kExplainedByValue = 2048;

/// Explains that the two views have no value in common. Returns false if it does not see that.
bool explain_disjoint(Explanation& why, const View& a, const View& b);

/// Explains that no value of `x` has its image in `result`. The image may be undefined.
bool explain_function(Explanation& why, const View& x, const View& result,
                      const std::function<std::optional<Value>(Value)>& image);

/// The same for a function of two views with few values.
bool explain_function(Explanation& why, const View& x, const View& y, const View& result,
                      const std::function<std::optional<Value>(Value, Value)>& image);

}  // namespace bimodal::detail
