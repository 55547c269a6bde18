// Resolution on the event log, and the shortening of its result.

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/learning/learner.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// Of two atoms about one variable.
constexpr bool implies(const Atom& strong, const Atom& weak) {
    if (strong.kind == Atom::Equal) return weak.holds_for(strong.value);
    if (strong.kind == Atom::AtLeast)
        return weak.kind == Atom::AtLeast
                   ? weak.value <= strong.value
                   : weak.kind == Atom::NotEqual && weak.value < strong.value;
    if (strong.kind == Atom::AtMost)
        return weak.kind == Atom::AtMost ? weak.value >= strong.value
                                         : weak.kind == Atom::NotEqual && weak.value > strong.value;
    return strong.kind == weak.kind && strong.value == weak.value;
}

/// The weakest atom that implies two which came true at one moment. `own` is the event's.
constexpr Atom both_of(const Atom& a, const Atom& b, const Atom& own) {
    if (implies(b, a)) return b;
    const auto past = [](const Atom& atom, Value step) {
        return atom.value + (atom.kind == Atom::NotEqual ? step : 0);
    };
    if (own.kind == Atom::AtLeast) return {a.var, own.kind, std::max(past(a, 1), past(b, 1))};
    if (own.kind == Atom::AtMost) return {a.var, own.kind, std::min(past(a, -1), past(b, -1))};
    return own;
}

BIMODAL_DEFINITION Atom Learner::own_atom(Index event) const {
    const Change& change = log_[event];
    return {change.var, change.kind, change.kind == Atom::Outside ? event : change.value};
}

BIMODAL_DEFINITION bool Learner::is_decision(Moment moment) const {
    return stage_of(moment) == kOwnAtom && log_[event_of(moment)].reason == Reason::decision();
}

BIMODAL_DEFINITION void Learner::add_atoms(std::span<const Atom> atoms) {
    store_.watchdog().spend(std::int64_t{8} * length(atoms));
    for (const Atom& atom : atoms) {
        const Moment moment = log_.locate(atom);
        if (moment < granted_before_ || log_.at_root(moment)) continue;
        // No literal stands for a wide hole, so whatever rests on one rests on all of it.
        const Index event = event_of(moment);
        const bool whole = log_.is_boolean(atom.var) ||
                           (stage_of(moment) == kOwnAtom && log_[event].kind == Atom::Outside);
        causes_.push_back({whole ? own_atom(event) : atom, moment, kNoLiteral});
    }
}

BIMODAL_DEFINITION void Learner::add_opposites(std::span<const Literal> clause) {
    store_.watchdog().spend(std::int64_t{3} * length(clause));
    for (const Literal literal : clause) {
        const Moment moment = literals_.moment(literal);
        if (moment == 0 || moment < granted_before_) continue;
        const Atom atom = literals_.atom(negation(literal));
        if (atom.kind == Atom::NotEqual && log_[event_of(moment)].kind == Atom::Outside) {
            add_atoms({&atom, 1});
        } else {
            causes_.push_back({atom, moment, negation(literal)});
        }
    }
}

/// Pushes the earlier facts from which the need follows.
BIMODAL_DEFINITION void Learner::add_causes(const Need& need) {
    const Index event = event_of(need.moment);
    const Change& change = log_[event];
    const VarId x = change.var;
    const Stage stage = stage_of(need.moment);
    atoms_.clear();
    if (stage == kNowFixed && change.kind == Atom::NotEqual && store_.one_word(x) &&
        !literals_.has_bounds(x)) {
        // Nothing has spoken of the order of its values so far, so bounds would only be noise.
        log_.add_holes(x, {-kMaxValue, kMaxValue}, event + 1, atoms_);
    } else if (stage == kNowFixed) {
        atoms_ = {{x, Atom::AtLeast, change.min}, {x, Atom::AtMost, change.min}};
    } else if (stage != kOwnAtom) {
        const bool lower = stage == kNewMin;
        const Change& old = log_[change.previous];
        const Value start = change.kind == need.atom.kind ? change.value
                            : lower                       ? old.min
                                                          : old.max;
        atoms_.push_back({x, need.atom.kind, start});
        log_.add_holes(
            x, lower ? Range{start, need.atom.value - 1} : Range{need.atom.value + 1, start},
            event + 1, atoms_);
    } else if (change.reason.kind() == Reason::Binary) {
        return add_opposites(std::array{change.reason.index()});
    } else if (change.reason.kind() == Reason::Clause) {
        return add_opposites(clauses_.clause(change.reason.index()).subspan(1));
    } else if (change.reason.kind() == Reason::Listed) {
        return add_atoms(log_.listed(change.reason));
    } else {
        Explanation why(store_, atoms_, event, need.atom);
        engine_.explain(static_cast<PropagatorId>(change.reason.index()), why, atoms_);
        if (audit_ != nullptr) audit_->explained(atoms_);
    }
    add_atoms(atoms_);
}

BIMODAL_DEFINITION void Learner::add_conflict() {
    const Reason reason = engine_.conflict();
    const auto id = static_cast<PropagatorId>(reason.index());
    if (std::exchange(clause_failed_, false)) return add_opposites(clauses_.conflict());
    if (reason.kind() == Reason::Listed) return add_atoms(log_.listed(reason));
    if (&engine_.propagator(id) == &clauses_) return add_opposites(clauses_.conflict());
    atoms_.clear();
    Explanation why(store_, atoms_);
    engine_.explain(id, why, atoms_);
    if (audit_ != nullptr) audit_->explained(atoms_);
    add_atoms(atoms_);
}

BIMODAL_DEFINITION void Learner::begin() {
    literals_.catch_up();
    for (const Need& need : needs_) marks_[need.moment] = 0;
    needs_.clear();
    causes_.clear();
    if (length(marks_) < moment_of(log_.size())) marks_.resize(moment_of(log_.size()));
    level_ = open_count_ = 0;
}

BIMODAL_DEFINITION void Learner::mark(const Need& need) {
    needs_.push_back(need);
    marks_[need.moment] = length(needs_);
}

BIMODAL_DEFINITION void Learner::note(const Need& need) {
    Need* const known = need_at(need.moment);
    if (known == nullptr) {
        mark(need);
        if (need.atom.kind != Atom::Outside) {
            open_count_ += level_of(need.moment) == level_ ? 1 : 0;
            return;
        }
        needs_.back().state = Need::Resolved;
        add_causes(need);
    } else if (known->state == Need::Open && !implies(known->atom, need.atom)) {
        known->atom = both_of(known->atom, need.atom, own_atom(event_of(need.moment)));
        known->literal = known->atom == need.atom ? need.literal : kNoLiteral;
    }
}

BIMODAL_DEFINITION void Learner::note_causes(Index first) {
    while (length(causes_) > first) {
        const Need cause = causes_.back();
        causes_.pop_back();
        note(cause);
    }
}

/// Narrow variables get a literal for whatever a conflict meets, so that the search can choose it.
BIMODAL_DEFINITION void Learner::bump(Need& need) {
    if (need.literal == kNoLiteral)
        need.literal = literals_.find(
            need.atom, store_.one_word(need.atom.var) || log_.is_boolean(need.atom.var));
    if (need.literal != kNoLiteral) literals_.activity().bump(number_of(need.literal));
}

/// Replaces needs of the highest level by their causes until one is left, or only decisions are.
BIMODAL_DEFINITION void Learner::resolve_level() {
    Moment moment = 0;
    for (const Need& need : needs_) {
        if (need.state == Need::Open) moment = std::max(moment, need.moment);
    }
    level_ = level_of(moment);

    open_count_ = static_cast<Index>(std::ranges::count_if(needs_, [&](const Need& need) {
        return need.state == Need::Open && level_of(need.moment) == level_;
    }));
    for (Index decisions = 0; open_count_ > std::max(decisions, 1); --moment) {
        Need* const need = need_at(moment);
        if (need == nullptr || need->state != Need::Open) continue;
        if (is_decision(moment)) {
            ++decisions;
            continue;
        }
        const Change& change = log_[event_of(moment)];
        if (stage_of(moment) == kOwnAtom && change.reason.kind() == Reason::Clause)
            clauses_.note_use(change.reason.index());
        need->state = Need::Resolved;
        --open_count_;
        bump(*need);
        add_causes(*need);
        note_causes(0);
    }
}

/// Whether the need follows from others in the nogood, by reasons that are quick to get.
BIMODAL_DEFINITION bool Learner::is_implied(const Need& need, Index depth) {
    constexpr Index kDeepest = 24;
    const Reason reason = log_[event_of(need.moment)].reason;
    // Going further back from an integer's atom costs more than the shorter clause saves.
    if (depth > (log_.is_boolean(need.atom.var) ? kDeepest : 0) || is_decision(need.moment) ||
        !levels_[level_of(need.moment)])
        return false;
    if (stage_of(need.moment) == kOwnAtom && reason.kind() == Reason::Propagator &&
        !engine_.propagator(static_cast<PropagatorId>(reason.index())).explains_quickly()) {
        return false;
    }
    const Index first = length(causes_);
    add_causes(need);
    bool implied = true;
    for (Index k = first; k < length(causes_) && implied; ++k) {
        Need cause = causes_[k];
        if (const Need* known = need_at(cause.moment)) {
            implied = known->state != Need::NotImplied && known->state != Need::Resolved &&
                      implies(known->atom, cause.atom);
            continue;
        }
        implied = is_implied(cause, depth + 1);
        cause.state = implied ? Need::Implied : Need::NotImplied;
        mark(cause);
    }
    causes_.resize(first);
    return implied;
}

BIMODAL_DEFINITION void Learner::drop_weaker_atoms() {
    const auto first_integer =
        std::partition(nogood_.begin(), nogood_.end(),
                       [&](const Need& need) { return log_.is_boolean(need.atom.var); });
    // By variable, and the strongest first: a value, and then the later bounds.
    std::sort(first_integer, nogood_.end(), [](const Need& a, const Need& b) {
        return std::tuple(a.atom.var, a.atom.kind != Atom::Equal, a.atom.kind == Atom::NotEqual,
                          -a.moment) < std::tuple(b.atom.var, b.atom.kind != Atom::Equal,
                                                  b.atom.kind == Atom::NotEqual, -b.moment);
    });
    auto kept = first_integer;
    for (auto need = first_integer, group = kept; need != nogood_.end(); ++need) {
        if (group != kept && group->atom.var != need->atom.var) group = kept;
        const auto bounds_end = group + std::min<std::ptrdiff_t>(kept - group, 2);
        if (std::none_of(group, bounds_end,
                         [&](const Need& other) { return implies(other.atom, need->atom); }))
            *kept++ = *need;
    }
    nogood_.erase(kept, nogood_.end());
}

BIMODAL_DEFINITION void Learner::minimise() {
    levels_.assign(engine_.depth() + 1, false);
    for (Need& need : needs_) {
        if (need.state != Need::Open) continue;
        bump(need);
        nogood_.push_back(need);
        levels_[level_of(need.moment)] = true;
    }
    std::erase_if(nogood_, [&](const Need& need) {
        return level_of(need.moment) < level_ && is_implied(need, 0);
    });
    drop_weaker_atoms();
}

BIMODAL_DEFINITION Learner::Lesson Learner::analyse() {
    nogood_.clear();
    if (engine_.depth() == 0) return {};
    begin();
    add_conflict();
    note_causes(0);
    resolve_level();
    minimise();
    Lesson lesson{level_};
    clause_.clear();
    levels_.assign(levels_.size(), false);
    for (Need& need : nogood_) {
        if (need.literal == kNoLiteral) {
            need.literal = literals_.find(need.atom);
            bump(need);
        }
        clause_.push_back(negation(need.literal));
        const Index level = level_of(need.moment);
        if (level < level_) lesson.backjump_level = std::max(lesson.backjump_level, level);
        lesson.lbd += levels_[level] ? 0 : 1;
        levels_[level] = true;
    }
    if (audit_ != nullptr) audit_->learned(nogood_atoms());
    constexpr double kDecay = 0.95;
    literals_.activity().decay(kDecay);
    lbd_ = lesson.lbd;
    pending_ = true;
    return lesson;
}

BIMODAL_DEFINITION bool Learner::add_clause() {
    clause_failed_ = std::exchange(pending_, false) && !clauses_.learn(clause_, lbd_);
    return !clause_failed_;
}

BIMODAL_DEFINITION std::vector<Index> Learner::levels_behind(std::optional<Atom> atom) {
    begin();
    causes_ = atom ? std::vector<Need>() : nogood_;
    if (atom) add_atoms({&*atom, 1});
    note_causes(0);
    std::vector<Index> levels;
    for (Moment moment = moment_of(log_.size()) - 1; moment >= moment_of(store_.count());
         --moment) {
        const Need* const need = need_at(moment);
        if (need == nullptr || need->state != Need::Open) continue;
        if (is_decision(moment)) {
            levels.push_back(level_of(moment));
        } else {
            add_causes(*need);
            note_causes(0);
        }
    }
    return levels;
}

}  // namespace bimodal::detail
