// The clauses of the model and those that were learned, propagated by two watched literals.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"
#include "bimodal/learning/literals.hpp"

namespace bimodal::detail {

class ClauseStore final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    /// A clause's place in the arena.
    using Place = std::uint32_t;

    explicit ClauseStore(Store& store) : store_(store), literals_(store) {}

    /// The log wakes it.
    void subscribe(Subscription& /*subscription*/) override {}
    bool propagate(Store& store) override;

    /// Before the engine starts: one of the atoms holds.
    void require(std::span<const Atom> atoms);
    void require(std::initializer_list<Atom> atoms) { require(std::span(atoms)); }

    /// Before the engine starts: the Boolean is the atom, which takes its place in other clauses.
    void equate(const View& boolean, const Atom& atom);

    /// Adds a clause at any node, and makes its last open literal true. Returns false if there is
    /// none. `LBD` is the number of levels that it spanned.
    bool learn(std::span<Literal> clause, Index lbd);

    /// At the root: adds that the atoms cannot all hold. Returns false if they do.
    bool forbid(std::span<const Atom> atoms);

    /// What is learned between these two calls goes again.
    void begin_temporary() { first_temporary_ = first_temporary_.value_or(arena_.size()); }
    void drop_temporary();

    /// At the root: enforces the clauses of one literal that were learned further down.
    bool enforce_units() {
        return std::ranges::all_of(std::exchange(units_, {}),
                                   [&](const Atom& unit) { return store_.enforce(unit); });
    }

    Literals& literals() { return literals_; }

    [[nodiscard]] std::span<const Literal> clause(Place place) const {
        return {&arena_[place + kHeader], arena_[place + kSize]};
    }

    /// After a failure: the clause that is false.
    [[nodiscard]] std::span<const Literal> conflict() const { return conflict_; }

    /// A conflict has used the clause.
    void note_use(Place place) {
        arena_[place + kLives] = arena_[place + kLbd] <= kUsefulLbd ? 3 : 1;
    }

    [[nodiscard]] bool is_crowded() const { return learned_count_ > room_; }

    /// At a fixpoint of the root: forgets the less useful clauses, and what the root has decided.
    void reduce();

  private:
    // The words before a clause's literals. A model's clause has no LBD.
    enum Header : std::uint8_t { kSize, kLbd, kLives, kResume, kHeader };
    static constexpr Index kUsefulLbd = 6;

    struct Watch {
        Literal blocker;  // another literal of the clause: if it is true there is nothing to do
        Place place;
    };

    struct Watchers {
        std::vector<Literal> implied;  // by the clauses of two
        std::vector<Watch> watches;
    };

    bool attach_required();
    Place add(std::span<const Literal> clause, Index lbd);
    void watch(Place place);
    bool visit(Literal literal);
    void imply(Literal literal, Reason reason);
    bool fail(std::span<const Literal> clause);
    [[nodiscard]] std::vector<Place> least_useful();

    Store& store_;
    Literals literals_;
    std::vector<Literal> arena_;
    std::vector<Watchers> watchers_;  // by the literal that wakes them as it comes true
    std::vector<Literal> conflict_;
    std::vector<Atom> units_;
    std::vector<Literal> required_;  // until the engine starts; kNoLiteral ends each clause
    std::vector<std::pair<Literal, Literal>> equal_;
    std::optional<Place> first_temporary_;
    Index learned_count_ = 0;
    Index room_ = 4000;
    Index reductions_ = 0;
    bool started_ = false;
};

}  // namespace bimodal::detail
