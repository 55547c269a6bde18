// Runs propagators to a fixpoint, and opens and closes the levels of the search.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class Engine {
  public:
    Engine(std::span<const DomainSpec> specs, Watchdog& watchdog)
        : store_(specs, watchdog), last_watched_by_(specs.size(), kNone) {}

    Store& store() { return store_; }

    /// Adds a propagator, before `start`. Nothing may be pruned until then.
    template <class P, class... Arguments>
    P& post(Arguments&&... arguments) {
        auto owned = std::make_unique<P>(std::forward<Arguments>(arguments)...);
        P& propagator = *owned;
        const PropagatorId id = length(entries_);
        const Index first = length(scopes_);
        Subscription subscription(store_, id, P::kPriority, scopes_);
        propagator.subscribe(subscription);
        bool repeats = false;
        for (const VarId x : std::span(scopes_).subspan(first)) {
            repeats |= std::exchange(last_watched_by_[x], id) == id;
        }
        const Index size = length(scopes_) - first;
        entries_.push_back({std::move(owned), first, size,
                            8 + (subscription.width() == kNone ? size : subscription.width()),
                            subscription.priority(), !P::kIdempotent || repeats});
        store_.watchdog().spend(64);
        return propagator;
    }

    /// Keeps a log from now on, before anything else is posted. A reader of type P hears of each
    /// event before any other propagator runs.
    template <class P>
    P& start_log() {
        store_.start_log();
        store_.log_reader_ = length(entries_);
        return post<P>(store_);
    }

    [[nodiscard]] Propagator& propagator(PropagatorId id) const { return *entries_[id].propagator; }

    /// Adds the atoms behind the propagator's answer. Returns false if it had none of its own.
    bool explain(PropagatorId id, Explanation& why, std::vector<Atom>& atoms) const {
        const std::size_t size = atoms.size();
        store_.watchdog().spend(16 + entries_[id].work + entries_[id].scope_size);
        if (propagator(id).explain(why)) return true;
        atoms.resize(size);
        for (const VarId x : scope(id)) why.need_domain({x});
        return false;
    }

    /// With a log: a propagator, or the listed atoms that cannot all hold.
    [[nodiscard]] Reason conflict() const { return listed_conflict_.value_or(store_.cause()); }

    /// Makes the problem infeasible, for a constraint that is seen to fail as it is posted.
    void fail() { failed_at_root_ = true; }

    /// Ends posting, and runs every propagator.
    bool start() {
        store_.watchers_.seal(store_.variables());
        store_.queue_.open(length(entries_));
        last_watched_by_ = std::vector<PropagatorId>();
        for (VarId x = 0; x < store_.count() && patience_ != kPatience; ++x) {
            if (store_.size(x) > kNarrow) patience_ = kPatience;
        }
        if (failed_at_root_) return false;
        for (PropagatorId id = 0; id < length(entries_); ++id)
            store_.wake(id, entries_[id].priority);
        return propagate();
    }

    /// Returns false on failure. Where bounds would creep for too long it stops short of the
    /// fixpoint, but never once the variables concerned are fixed.
    bool propagate() {
        PropagationQueue& queue = store_.queue_;
        const std::uint64_t suspicious = propagations_ + patience_;
        for (PropagatorId id = queue.pop(); id != kNone; id = queue.pop()) {
            if (!run(id)) return false;
            if (propagations_ == suspicious) [[unlikely]]
                return settle_creeping();
        }
        store_.running_ = kNone;
        return !store_.unsettled_ || settle_creeping();
    }

    /// Whether a fixpoint was ever cut short.
    [[nodiscard]] bool has_crept() const { return creeping_.gave_up; }

    [[nodiscard]] Index depth() const { return store_.trail_.depth(); }

    /// Only at a fixpoint.
    void push_level() {
        if (store_.log_) store_.log_->push_level();
        store_.trail_.push_level();
        retired_marks_.push(store_.queue_.retired_count());
    }

    void pop_level() {
        store_.queue_.clear();
        store_.queue_.revive(retired_marks_.pop());
        store_.trail_.pop_level();
        if (store_.log_) {
            store_.log_->pop_level();
            listed_conflict_.reset();
        }
        store_.running_ = kNone;
    }

    void pop_to(Index target) {
        while (depth() > target) pop_level();
    }

    /// The variables of the propagator that just failed, if one did.
    [[nodiscard]] std::span<const VarId> conflict_scope() const {
        return store_.running_ == kNone ? std::span<const VarId>() : scope(store_.running_);
    }

    [[nodiscard]] std::span<const VarId> scope(PropagatorId id) const {
        return std::span(scopes_).subspan(entries_[id].scope_start, entries_[id].scope_size);
    }

    [[nodiscard]] Index propagator_count() const { return length(entries_); }
    [[nodiscard]] std::uint64_t propagations() const { return propagations_; }

  private:
    struct Entry {
        std::unique_ptr<Propagator> propagator;
        Index scope_start;
        Index scope_size;
        Index work;  // of a run
        Priority priority;
        bool wakes_itself;
    };

    /// What is remembered from one fixpoint to the next, once bounds have crept.
    struct Creeping {
        struct Sleeper {
            PropagatorId id;
            Index depth;
        };

        std::vector<Sleeper> sleepers;       // stopped short of their fixpoint, at that depth
        std::vector<PropagatorId> culprits;  // the last cycle whose sum failed
        std::vector<Index> runs;             // by propagator, while they are watched
        Index misses = 0;                    // of the culprits, since then
        Index acquittals = 0;                // cycles in a row whose sums said nothing
        bool gave_up = false;
    };

    /// A fixpoint that takes more runs than this is watched.
    static constexpr std::uint64_t kPatience = 1024;

    [[gnu::always_inline]] bool run(PropagatorId id) {
        const Entry& entry = entries_[id];
        ++propagations_;
        store_.watchdog().spend(entry.work);
        store_.running_ = id;
        if (entry.wakes_itself) store_.queue_.release(id);
        const bool consistent = entry.propagator->propagate(store_);
        if (!entry.wakes_itself) store_.queue_.release(id);
        return consistent;
    }

    // See creeping.ipp.
    friend class CreepGuard;
    bool settle_creeping();

    Store store_;
    Creeping creeping_;
    std::optional<Reason> listed_conflict_;
    std::uint64_t patience_ = 0;  // 0 if no domain is wide
    std::vector<Entry> entries_;
    std::vector<VarId> scopes_;
    std::vector<PropagatorId> last_watched_by_;
    Stack<std::size_t> retired_marks_;
    std::uint64_t propagations_ = 0;
    bool failed_at_root_ = false;
};

}  // namespace bimodal::detail
