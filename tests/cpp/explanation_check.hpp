// Holds every explanation against an oracle: its atoms were true at that time, and with the
// opposite of its conclusion they leave the constraint no solution.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/learning/learner.hpp"
#include "oracle.hpp"

namespace bimodal::testing {

/// Whether there is a solution in the store, by trying values and without any learning.
inline bool has_solution(Engine& engine) {
    Store& store = engine.store();
    if (!engine.propagate()) return false;
    VarId x = 0;
    while (x < store.count() && store.size(x) == 1) ++x;
    if (x == store.count()) return true;
    return std::ranges::any_of(values_in(store, {{x}})[0], [&](Value value) {
        engine.push_level();
        const bool found = store.assign(x, value) && has_solution(engine);
        engine.pop_level();
        return found;
    });
}

class ExplanationCheck final : public Audit {
  public:
    struct Tally {
        int explanations = 0;
        int generic = 0;  // the propagator had none of its own
        int untrue = 0;
        int unsound = 0;
    };

    /// The oracle knows `variables`. For atoms about helpers a `twin` without learning is searched.
    ExplanationCheck(Engine& engine, ClauseStore& clauses, Views variables, Oracle oracle,
                     Engine* twin = nullptr)
        : engine_(engine),
          store_(engine.store()),
          log_(*store_.log()),
          learner_(engine, clauses, this),
          variables_(std::move(variables)),
          oracle_(std::move(oracle)),
          twin_(twin) {
        for (VarId x = 0; x < store_.count(); ++x) all_.push_back({x});
    }

    [[nodiscard]] const Tally& tally() const { return tally_; }

    /// At the root, and then before each change.
    void note_root() {
        root_ = values_in(store_, variables_);
        if (twin_ != nullptr) REQUIRE(twin_->start());
    }

    void note_start() {
        domains_ = values_in(store_, all_);
        first_ = log_.size();
    }

    /// Replays the events since `note_start` on plain lists of values.
    void check(bool consistent, Random& random) {
        for (Index event = first_; event < log_.size(); ++event) {
            const Change& change = log_[event];
            const Atom own{change.var, change.kind,
                           change.kind == Atom::Outside ? event : change.value};
            std::vector<Value> gone = domains_[own.var];
            std::erase_if(gone, [&](Value value) { return satisfies(own, value); });
            REQUIRE(!gone.empty());
            if (change.reason.kind() == Reason::Propagator) {
                check_pruning(event, own);
                // Analysis may ask for any part of what went.
                const Value value = gone[random.below(gone.size())];
                if (own.kind != Atom::Outside)
                    check_pruning(event, {own.var, Atom::NotEqual, value});
                if (value < change.min && (own.kind == Atom::AtLeast || own.kind == Atom::Equal))
                    check_pruning(event, {own.var, Atom::AtLeast, value + 1});
            }
            std::erase_if(domains_[own.var], [&](Value value) { return !satisfies(own, value); });
        }
        if (consistent) return;
        if (const Reason reason = engine_.conflict();
            reason.index() != 0 && reason.kind() == Reason::Propagator) {
            std::vector<Atom> atoms;
            Explanation why(store_, atoms);
            judge(reason, why, atoms, {});
        }
        learner_.analyse();
    }

    void learned(std::span<const Atom> nogood) override {
        tally_.untrue += all_true(nogood) ? 0 : 1;
        tally_.unsound += allows(nogood, {}) ? 1 : 0;
    }

  private:
    [[nodiscard]] bool satisfies(const Atom& atom, Value value) const {
        if (atom.kind != Atom::Outside) return atom.holds_for(value);
        const Range hole = log_.hole(log_[static_cast<Index>(atom.value)]);
        return value < hole.low || value > hole.high;
    }

    [[nodiscard]] bool all_true(std::span<const Atom> atoms) const {
        return std::ranges::all_of(atoms, [&](const Atom& atom) {
            return std::ranges::all_of(domains_[atom.var],
                                       [&](Value value) { return satisfies(atom, value); });
        });
    }

    void check_pruning(Index event, const Atom& conclusion) {
        std::vector<Atom> atoms;
        Explanation why(store_, atoms, event, conclusion);
        judge(log_[event].reason, why, atoms, conclusion);
    }

    void judge(Reason reason, Explanation& why, std::vector<Atom>& atoms,
               std::optional<Atom> conclusion) {
        ++tally_.explanations;
        tally_.generic +=
            engine_.explain(static_cast<PropagatorId>(reason.index()), why, atoms) ? 0 : 1;
        tally_.untrue += all_true(atoms) ? 0 : 1;
        tally_.unsound += allows(atoms, conclusion) ? 1 : 0;
    }

    /// Whether a solution satisfies the atoms and not the conclusion.
    [[nodiscard]] bool allows(std::span<const Atom> atoms, std::optional<Atom> conclusion) const {
        const auto fits = [&](VarId x, Value value) {
            return (!conclusion || conclusion->var != x || !satisfies(*conclusion, value)) &&
                   std::ranges::all_of(atoms, [&](const Atom& atom) {
                       return atom.var != x || satisfies(atom, value);
                   });
        };
        Sets left = root_;
        for (Index k = 0; k < length(left); ++k) {
            std::erase_if(left[k], [&](Value value) {
                return !fits(variables_[k].var, *variables_[k].solve(value));
            });
            if (left[k].empty()) return false;
        }
        if (oracle_(left)[0].empty()) return false;
        if (twin_ == nullptr) return true;
        twin_->push_level();
        const bool found =
            std::ranges::all_of(all_,
                                [&](const View& x) {
                                    return twin_->store().remove_if(
                                        x, [&](Value value) { return !fits(x.var, value); });
                                }) &&
            has_solution(*twin_);
        twin_->pop_level();
        return found;
    }

    Engine& engine_;
    Store& store_;
    EventLog& log_;
    Learner learner_;
    Views variables_;
    Views all_;
    Oracle oracle_;
    Engine* twin_;
    Sets root_;
    Sets domains_;  // of all variables, as the replay has them
    Index first_ = 0;
    Tally tally_;
};

}  // namespace bimodal::testing
