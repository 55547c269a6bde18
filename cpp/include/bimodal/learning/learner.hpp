// Conflict analysis: turns a failure into a clause, at the first unique implication point.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/engine/engine.hpp"
#include "bimodal/learning/audit.hpp"
#include "bimodal/learning/clause_store.hpp"

namespace bimodal::detail {

class Learner {
  public:
    Learner(Engine& engine, ClauseStore& clauses, Audit* audit = nullptr)
        : engine_(engine),
          store_(engine.store()),
          log_(*store_.log()),
          clauses_(clauses),
          literals_(clauses.literals()),
          audit_(audit) {}

    struct Lesson {
        Index level = 0;           // where the conflict arose; 0 if there is no solution at all
        Index backjump_level = 0;  // the lowest at which the clause prunes
        Index lbd = 0;
    };

    /// After a failure, and before any backtracking.
    Lesson analyse();

    /// After backtracking: adds the clause of the last analysis, if that was not done yet. Returns
    /// false if it is still false; it is then the conflict that `analyse` starts from.
    bool add_clause();

    /// The levels of the decisions that make the atom true; or without one, before any
    /// backtracking, those behind the last conflict.
    std::vector<Index> levels_behind(std::optional<Atom> atom);

    /// Of the last analysis: these atoms cannot all hold.
    [[nodiscard]] Index nogood_length() const { return length(nogood_); }
    [[nodiscard]] std::vector<Atom> nogood_atoms() const {
        std::vector<Atom> atoms;
        atoms.reserve(nogood_.size());
        for (const Need& need : nogood_) atoms.push_back(need.atom);
        return atoms;
    }

    /// Leaves all that holds now out of the clauses that follow, as if it held at the root. That
    /// makes them short, and only true until `forget`.
    void take_for_granted() {
        granted_before_ = moment_of(log_.size());
        clauses_.begin_temporary();
    }

    /// After backtracking past what was taken for granted.
    void forget() {
        granted_before_ = 0;
        pending_ = clause_failed_ = false;
        clauses_.drop_temporary();
    }

    ClauseStore& clauses() { return clauses_; }

  private:
    /// The weakest atom that is needed of those that came true at one moment.
    struct Need {
        Atom atom;
        Moment moment;
        Literal literal;  // of the atom, if it is known
        enum State : std::uint8_t { Open, Resolved, Implied, NotImplied } state = Open;
    };

    [[nodiscard]] Index level_of(Moment moment) const { return log_[event_of(moment)].level; }
    Need* need_at(Moment moment) {
        return marks_[moment] == 0 ? nullptr : &needs_[marks_[moment] - 1];
    }

    void begin();
    void mark(const Need& need);
    void note(const Need& need);
    void note_causes(Index first);
    void add_conflict();
    void add_causes(const Need& need);
    void add_atoms(std::span<const Atom> atoms);
    void add_opposites(std::span<const Literal> clause);
    [[nodiscard]] Atom own_atom(Index event) const;
    [[nodiscard]] bool is_decision(Moment moment) const;
    void resolve_level();
    void minimise();
    bool is_implied(const Need& need, Index depth);
    void drop_weaker_atoms();
    void bump(Need& need);

    Engine& engine_;
    Store& store_;
    EventLog& log_;
    ClauseStore& clauses_;
    Literals& literals_;
    Audit* audit_;
    std::vector<Index> marks_;  // by moment: its place in `needs_`, from 1
    std::vector<Need> needs_;
    std::vector<Need> causes_;  // a stack
    std::vector<Atom> atoms_;

    std::vector<Need> nogood_;
    std::vector<Literal> clause_;
    std::vector<bool> levels_;  // those of the nogood
    Moment granted_before_ = 0;
    Index level_ = 0;
    Index open_count_ = 0;  // of needs on that level
    Index lbd_ = 0;
    bool pending_ = false;
    bool clause_failed_ = false;
};

}  // namespace bimodal::detail
