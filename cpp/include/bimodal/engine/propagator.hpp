// What a constraint implements, and how it asks to be woken.
#pragma once

#include <span>
#include <vector>

#include "bimodal/engine/explanation.hpp"
#include "bimodal/engine/linear_facts.hpp"
#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

class Subscription {
  public:
    Subscription(Store& store, PropagatorId id, Priority priority, std::vector<VarId>& scope)
        : store_(store), id_(id), priority_(priority), scope_(scope) {}

    [[nodiscard]] PropagatorId id() const { return id_; }

    [[nodiscard]] Priority priority() const { return priority_; }

    /// In place of the propagator's kPriority; before it watches anything.
    void set_priority(Priority priority) { priority_ = priority; }

    /// How many variables a run looks at, for counting its work, if that is far from all.
    void set_width(Index width) { width_ = width; }
    [[nodiscard]] Index width() const { return width_; }

    /// Also keeps the view's bounds exact, for a propagator that reads them.
    void watch(const View& view, Event event) {
        store_.variables()[view.var].tight = true;
        if (view.scale < 0 && event == Event::Min) {
            event = Event::Max;
        } else if (view.scale < 0 && event == Event::Max) {
            event = Event::Min;
        }
        add(view.var, event, kNone);
    }

    void watch(std::span<const View> views, Event event) {
        for (const View& view : views) watch(view, event);
    }

    /// For a propagator that reads no bound. They may then stay lazy, which bulk removal needs.
    void watch_values(std::span<const View> views) {
        for (const View& view : views) add(view.var, Event::Change, kNone);
    }

    /// For a view whose bounds are read, but which is only reported.
    void keep_bounds(const View& view) { store_.variables()[view.var].tight = true; }

    /// Notes each Change or Fix of `views[t]` in slot t of the inbox. A propagator has one inbox.
    void report(std::span<const View> views, Event event, Inbox& inbox) {
        store_.watchers_.set_inbox(id_, inbox);
        for (Index t = 0; t < length(views); ++t) {
            if (store_.fixed(views[t])) inbox.note(t, kManyValues);
            add(views[t].var, event, t);
        }
    }

  private:
    void add(VarId x, Event event, Index term) {
        store_.watchdog().spend(4);
        if (store_.fixed(x)) return;
        scope_.push_back(x);
        store_.watchers_.add(x, {id_, term, event, priority_});
    }

    Store& store_;
    PropagatorId id_;
    Priority priority_;
    std::vector<VarId>& scope_;
    Index width_ = kNone;
};

/// Besides these functions a propagator declares two constants:
///   kPriority     its stage in the queue;
///   kIdempotent   whether one run reaches its own fixpoint. If not, or if it watches a variable
///                 twice, its own pruning wakes it again.
class Propagator {
  public:
    Propagator() = default;
    Propagator(const Propagator&) = delete;
    Propagator& operator=(const Propagator&) = delete;
    virtual ~Propagator() = default;

    virtual void subscribe(Subscription& subscription) = 0;

    /// Returns false on failure. Once all its variables are fixed it must decide the constraint.
    virtual bool propagate(Store& store) = 0;

    /// Says why the constraint has no solution in the given domains. If it returns false, the
    /// reason is all that was known of its variables, which is sound but teaches little.
    virtual bool explain(Explanation& /*why*/) { return false; }

    /// Whether `explain` is so quick that it is worth asking just to shorten a clause.
    [[nodiscard]] virtual bool explains_quickly() const { return false; }

    /// Adds what the constraint now implies in linear form. It is for a propagator that moves one
    /// bound by another, and so can be part of a cycle that creeps.
    virtual void linearise(const Store& /*store*/, LinearFacts& /*facts*/) const {}
};

}  // namespace bimodal::detail
