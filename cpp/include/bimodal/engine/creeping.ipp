// Finishes a fixpoint that is taking long. Propagators that run again and again form a cycle: their
// inequalities are added up, and if that does not help they sleep until the search has branched.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/engine/engine.hpp"
#include "bimodal/engine/jump.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

class CreepGuard {
  public:
    explicit CreepGuard(Engine& engine)
        : engine_(engine), store_(engine.store_), memory_(engine.creeping_) {
        memory_.runs.resize(engine.propagator_count());
    }

    bool settle() {
        store_.unsettled_ = true;
        std::erase_if(memory_.sleepers,
                      [&](Sleeper sleeper) { return sleeper.depth > engine_.depth(); });
        for (const Sleeper sleeper : memory_.sleepers) wake(sleeper.id);
        if (!reach_rest()) return false;
        // A cycle that failed once tends to fail again, higher up, before it has begun to creep.
        if (!memory_.culprits.empty()) {
            if (!add_up(memory_.culprits) || !reach_rest()) return false;
            if (++memory_.misses > kMaxMisses) memory_.culprits.clear();
        }
        for (const PropagatorId id : asleep_) {
            if (std::ranges::find(memory_.sleepers, id, &Sleeper::id) == memory_.sleepers.end())
                memory_.sleepers.push_back({id, engine_.depth()});
        }
        store_.unsettled_ = !memory_.sleepers.empty() || !memory_.culprits.empty();
        store_.running_ = kNone;
        return true;
    }

  private:
    using Sleeper = Engine::Creeping::Sleeper;
    static constexpr Index kRunsOfASuspect = 8;
    static constexpr Index kRunsOfASleeper = 512;
    static constexpr Index kMostAcquittals = 5;
    static constexpr Index kMaxMisses = 8;

    void wake(PropagatorId id) { store_.wake(id, engine_.entries_[id].priority); }

    [[nodiscard]] bool is_wide(PropagatorId id) const {
        return std::ranges::any_of(engine_.scope(id),
                                   [&](VarId x) { return store_.size(x) > kNarrow; });
    }

    PropagatorId next() {
        while (true) {
            const PropagatorId id = store_.queue_.pop();
            if (id == kNone) {
                std::vector<PropagatorId> due = std::exchange(store_.unfinished_, {});
                std::erase_if(asleep_, [&](PropagatorId own) {
                    return !is_wide(own) && (due.push_back(own), true);
                });
                if (due.empty()) return kNone;
                for (const PropagatorId own : due) wake(own);
            } else if (std::ranges::binary_search(asleep_, id)) {
                store_.queue_.release(id);
            } else {
                return id;
            }
        }
    }

    /// Watches ever longer spells, and acts on what ran often in each.
    bool reach_rest() {
        for (std::int64_t spell = Engine::kPatience / 4;; spell *= 2) {
            std::vector<std::pair<PropagatorId, Index>> tally;
            const std::optional<bool> outcome = watch(spell, tally);
            if (outcome) return *outcome;
            std::vector<PropagatorId> suspects;
            for (const auto& [id, runs] : tally) {
                if (runs < kRunsOfASuspect || !is_wide(id)) continue;
                if (runs >= kRunsOfASuspect << memory_.acquittals) suspects.push_back(id);
                // Where that was the end of it once, it is likely to be again.
                if (runs >= kRunsOfASleeper / (memory_.gave_up ? 16 : 1)) asleep_.push_back(id);
            }
            if (!add_up(suspects)) return false;
            if (std::exchange(jumped_, false) && ++jumps_ <= kMaxMisses) {
                for (const PropagatorId id : std::exchange(asleep_, {})) wake(id);
            }
            std::ranges::sort(asleep_);
            memory_.gave_up = memory_.gave_up || !asleep_.empty();
        }
    }

    /// Runs up to `spell` propagators. Returns what `propagate` would, if that ended it.
    std::optional<bool> watch(std::int64_t spell,
                              std::vector<std::pair<PropagatorId, Index>>& tally) {
        std::optional<bool> outcome;
        for (; spell > 0 && !outcome; --spell) {
            const PropagatorId id = next();
            store_.watchdog().spend(16);
            if (id != kNone && memory_.runs[id]++ == 0) tally.emplace_back(id, 0);
            if (id == kNone || !engine_.run(id)) outcome = id == kNone;
        }
        for (auto& [id, runs] : tally) runs = std::exchange(memory_.runs[id], 0);
        return outcome;
    }

    bool add_up(const std::vector<PropagatorId>& cycle) {
        if (cycle.empty()) return true;
        LinearFacts facts;
        for (const PropagatorId id : cycle)
            engine_.entries_[id].propagator->linearise(store_, facts);
        JumpFinder finder(store_, facts);
        const auto jumps = finder.clash() ? std::nullopt : finder.jumps();
        // A long chain that is no cycle also runs often, and adding it up is dear.
        const bool is_acquitted = jumps && jumps->empty();
        memory_.acquittals = is_acquitted ? std::min(memory_.acquittals + 1, kMostAcquittals) : 0;
        if (is_acquitted) return true;
        store_.running_ = cycle.front();
        std::optional<Reason> reason;
        if (store_.log() != nullptr) reason = store_.log()->list(facts.conditions);
        const auto make = [&](const Atom& atom) {
            const Range hull = store_.bounds(atom.var);
            const Value far_end = atom.kind == Atom::AtLeast ? hull.low : hull.high;
            jumped_ = jumped_ || magnitude(Wide{atom.value} - far_end) > hull.size() / 8;
            if (!reason || store_.holds(atom)) return store_.enforce(atom);
            if (!store_.holds(atom.opposite())) return store_.change(atom, *reason);
            facts.conditions.push_back(atom.opposite());
            reason = store_.log()->list(facts.conditions);
            return false;
        };
        if (jumps && std::ranges::all_of(*jumps, make)) return true;
        engine_.listed_conflict_ = reason;
        memory_.misses = 0;
        memory_.culprits = cycle;
        return false;
    }

    Engine& engine_;
    Store& store_;
    Engine::Creeping& memory_;
    std::vector<PropagatorId> asleep_;  // sorted
    Index jumps_ = 0;
    bool jumped_ = false;  // over a good part of a domain
};

BIMODAL_DEFINITION bool Engine::settle_creeping() { return CreepGuard(*this).settle(); }

}  // namespace bimodal::detail
