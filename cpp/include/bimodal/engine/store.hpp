// All pruning goes through the store, which trails it and wakes the watchers.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/engine/domains.hpp"
#include "bimodal/engine/event_log.hpp"
#include "bimodal/engine/size_floors.hpp"
#include "bimodal/engine/watchers.hpp"

namespace bimodal::detail {

/// Each pruning function returns false if it would empty the domain. The store is then in no
/// usable state until the level is popped.
class Store : public Domains {
  public:
    Store(std::span<const DomainSpec> specs, Watchdog& watchdog)
        : Domains(specs, watchdog), watchdog_(watchdog) {
        trail_.attach(variables().data(), sizes());
    }

    Trail& trail() { return trail_; }
    SizeFloors& size_floors() { return floors_; }
    [[nodiscard]] Watchdog& watchdog() const { return watchdog_; }

    /// Null unless the engine learns.
    [[nodiscard]] EventLog* log() const { return log_.get(); }

    /// With learning on: enforces an atom that is not true yet. It is false only if it would remove
    /// the last value.
    bool change(Atom atom, Reason reason);

    // For bulk removal, which tells the watchers of a plain change itself.
    [[nodiscard]] std::span<const Watcher> eager_watchers(VarId x) const {
        return watchers_.eager(variable(x));
    }
    [[nodiscard]] Inbox* inbox_of(const Watcher& watcher) const {
        return watchers_.inbox_of(watcher);
    }
    void tell(const Watcher& watcher, Value removed) { watchers_.tell(watcher, removed, queue_); }

    bool set_min(VarId x, Value low) { return low <= min(x) || raise_min(x, low); }
    bool set_max(VarId x, Value high) { return high >= max(x) || lower_max(x, high); }

    bool remove(VarId x, Value value) { return !contains(x, value) || erase_value(x, value); }

    bool remove_range(VarId x, Range range) {
        range = {std::max(range.low, min(x)), std::min(range.high, max(x))};
        return range.low > range.high || remove_within(x, range);
    }

    bool assign(VarId x, Value value) {
        if (!contains(x, value)) return false;
        if (!fixed(x)) fix(x, value);
        return true;
    }

    /// For a one-word variable: keeps the bits of `kept`, a subset of its own.
    bool keep_bits(VarId x, Word kept) {
        const Variable& own = variable(x);
        return kept == own.bits ||
               (own.plain_word ? narrow_word(x, kept) : remove_each(x, own.bits ^ kept));
    }

    /// For a bitset variable: removes the bits of `gone`, a subset of its word k.
    bool remove_bits(VarId x, Index k, Word gone) {
        if (one_word(x)) return keep_bits(x, variable(x).bits ^ gone);
        if (!log_ && !at_most_one_bit(gone)) return erase_bits(x, k, gone);
        bool consistent = true;
        for (const Index at : Bits(gone, k * kWordBits))
            consistent = consistent && remove(x, variable(x).base + at);
        return consistent;
    }

    /// For bulk removal, which has cleared and trailed the value's bit and lowered the size.
    bool finish_removal(VarId x, Value value) {
        const Variable& loose = variable(x);
        const bool bounds_move =
            loose.tight ? value == loose.min || value == loose.max : size(x) <= 1;
        if (!bounds_move) {
            watchers_.notify(loose, false, false, value, queue_);
            return true;
        }
        if (size(x) == 0) return false;
        const BitsetDomain domain(save(x));
        publish(x, {domain.at_or_above(min(x)), domain.at_or_below(max(x))}, size(x), value);
        return true;
    }

    bool set_min(const View& view, Value low) {
        const Value old = min(view);
        return low <= old || (low <= max(view) && trim(view.var, view.scale, distance(old, low)));
    }

    bool set_max(const View& view, Value high) { return set_min(view.negated(), -high); }

    bool set_bounds(const View& view, Wide low, Wide high) {
        return set_min(view, saturate(low)) && set_max(view, saturate(high));
    }

    bool remove(const View& view, Value value) {
        const auto x = view.solve(value);
        return !x || remove(view.var, *x);
    }

    bool assign(const View& view, Value value) {
        const auto x = view.solve(value);
        return x && assign(view.var, *x);
    }

    bool remove_range(const View& view, Range range) {
        range = {std::max(range.low, min(view)), std::min(range.high, max(view))};
        if (range.low > range.high) return true;
        const auto scale = static_cast<Size>(magnitude(view.scale));
        const Size first = steps_to_cover(distance(min(view), range.low), scale);
        const Size last = distance(min(view), range.high) / scale;
        const VarId x = view.var;
        if (first > last) return true;
        return view.scale > 0
                   ? remove_within(x, {step_up(min(x), first), step_up(min(x), last)})
                   : remove_within(x, {step_down(max(x), last), step_down(max(x), first)});
    }

    /// Removes all that lies outside `kept`.
    bool restrict_to(const View& view, RangeSpan kept) {
        if (kept.empty() || !set_bounds(view, kept.front().low, kept.back().high)) return false;
        for (Index k = 1; k < length(kept); ++k) {
            if (!remove_range(view, {kept[k - 1].high + 1, kept[k].low - 1})) return false;
        }
        return true;
    }

    /// Removes the values that `unwanted` is true of. It walks the domain.
    template <class Unwanted>
    bool remove_if(const View& view, Unwanted unwanted) {
        return !any_value(view, [&](Value v) { return unwanted(v) && !remove(view, v); });
    }

    bool enforce(const Atom& atom) {
        switch (atom.kind) {
            case Atom::Equal: return assign(atom.var, atom.value);
            case Atom::NotEqual: return remove(atom.var, atom.value);
            case Atom::AtMost: return set_max(atom.var, atom.value);
            default: return set_min(atom.var, atom.value);
        }
    }

    [[nodiscard]] bool holds(const Atom& atom) const {
        switch (atom.kind) {
            case Atom::Equal: return fixed(atom.var) && min(atom.var) == atom.value;
            case Atom::NotEqual: return !contains(atom.var, atom.value);
            case Atom::AtMost: return max(atom.var) <= atom.value;
            default: return min(atom.var) >= atom.value;
        }
    }

    void wake(PropagatorId id, Priority priority) { queue_.push(id, priority); }

    /// The running propagator's constraint holds whatever happens below this node.
    /// Returns true, for `return store.entailed()`.
    bool entailed() {
        queue_.retire(running_);
        return true;
    }

    /// The running propagator stops short of its own fixpoint, and is to run again. Returns true.
    bool unfinished() {
        unfinished_.push_back(running_);
        return unsettled_ = true;
    }

  private:
    friend class CreepGuard;
    friend class Engine;
    friend class Subscription;

    static constexpr Size kWidestHoleByValue = 8;

    // With learning on: see event_log.ipp.
    void start_log();
    bool erase_logged(VarId x, Range range, Reason reason);
    bool remove_each(VarId x, Word gone);
    bool remove_logged(VarId x, Range range);
    [[nodiscard]] Reason cause() const {
        return running_ == kNone ? Reason::decision() : Reason(Reason::Propagator, running_);
    }

    bool remove_within(VarId x, Range range) {
        return log_ ? remove_logged(x, range) : erase(x, range);
    }
    [[nodiscard]] bool plain_word(VarId x) const { return variable(x).plain_word; }

    static Size steps_to_cover(Size gap, Size scale) {
        return scale == 1 || gap == 0 ? gap : (gap - 1) / scale + 1;
    }

    /// Raises the minimum of `scale * x` by at least `gap`.
    bool trim(VarId x, Value scale, Size gap) {
        const Size steps = steps_to_cover(gap, static_cast<Size>(magnitude(scale)));
        return scale > 0 ? raise_min(x, step_up(min(x), steps))
                         : lower_max(x, step_down(max(x), steps));
    }

    [[nodiscard]] Index bit(VarId x, Value value) const {
        return static_cast<Index>(value - variable(x).base);
    }

    /// For a one-word variable: keeps the bits of `kept`, a proper subset of its own.
    [[gnu::always_inline]] bool narrow_word(VarId x, Word kept) {
        if (kept == 0) return false;
        Variable& variable = save(x);
        const Word gone = variable.bits ^ kept;
        variable.bits = kept;
        publish(x, {variable.base + first_bit(kept), variable.base + last_bit(kept)},
                count_bits(kept),
                at_most_one_bit(gone) ? variable.base + first_bit(gone) : kManyValues);
        return true;
    }

    [[gnu::noinline]] bool raise_min(VarId x, Value low) {
        if (low > max(x)) return false;
        if (plain_word(x)) return narrow_word(x, variable(x).bits & bits_from(bit(x, low)));
        return log_ ? change({x, Atom::AtLeast, low}, cause()) : erase(x, {min(x), low - 1});
    }

    [[gnu::noinline]] bool lower_max(VarId x, Value high) {
        if (high < min(x)) return false;
        if (plain_word(x)) return narrow_word(x, variable(x).bits & bits_up_to(bit(x, high)));
        return log_ ? change({x, Atom::AtMost, high}, cause()) : erase(x, {high + 1, max(x)});
    }

    [[gnu::noinline]] bool erase_value(VarId x, Value value) {
        if (plain_word(x)) return narrow_word(x, variable(x).bits ^ bit_of(bit(x, value)));
        return log_ ? change({x, Atom::NotEqual, value}, cause()) : erase(x, {value, value});
    }

    [[gnu::noinline]] void fix(VarId x, Value value) {
        if (plain_word(x)) {
            narrow_word(x, bit_of(bit(x, value)));
        } else if (log_) {
            change({x, Atom::Equal, value}, cause());
        } else {
            keep_only(x, value);
        }
    }

    void keep_only(VarId x, Value value) {
        save(x);
        with_domain(x, [&](auto domain) { domain.keep_only(value, trail_); });
        publish(x, {value, value}, 1, kManyValues);
    }

    /// `range` lies within the bounds.
    [[gnu::noinline]] bool erase(VarId x, Range range) {
        if (range.low == min(x) && range.high == max(x)) return false;
        const bool tight = save(x).tight;
        return with_domain(x, [&](auto domain) {
            const Size left = size(x) - domain.erase(range, trail_);
            if (left == 0 || left == size(x)) return left != 0;
            Range hull{min(x), max(x)};
            if (range.low == hull.low) hull.low = domain.at_or_above(range.high + 1);
            if (range.high == hull.high) hull.high = domain.at_or_below(range.low - 1);
            if (!tight && left == 1) hull.high = hull.low = domain.at_or_above(hull.low);
            publish(x, hull, left, range.low == range.high ? range.low : kManyValues);
            return true;
        });
    }

    [[gnu::noinline]] bool erase_bits(VarId x, Index k, Word gone) {
        const Size left = size(x) - count_bits(gone);
        if (left == 0) return false;
        const BitsetDomain domain(save(x));
        domain.erase_bits(k, gone, trail_);
        publish(x, {domain.at_or_above(min(x)), domain.at_or_below(max(x))}, left, kManyValues);
        return true;
    }

    Variable& save(VarId x) {
        Variable& variable = variables()[x];
        trail_.save(x, variable);
        return variable;
    }

    [[gnu::always_inline]] void publish(VarId x, Range hull, Size size, Value removed) {
        Variable& variable = variables()[x];
        const bool min_moved = hull.low != variable.min;
        const bool max_moved = hull.high != variable.max;
        variable.min = hull.low;
        variable.max = hull.high;
        sizes()[x] = size;
        floors_.note_size(x, size);
        watchers_.notify(variable, min_moved, max_moved, removed, queue_);
    }

    Trail trail_;
    Watchers watchers_;
    PropagationQueue queue_;
    SizeFloors floors_;
    Watchdog& watchdog_;
    PropagatorId running_ = kNone;
    std::unique_ptr<EventLog> log_;
    PropagatorId log_reader_ = kNone;  // runs first after each event
    std::vector<PropagatorId> unfinished_;
    bool unsettled_ = false;  // an empty queue is not yet a fixpoint
};

}  // namespace bimodal::detail
