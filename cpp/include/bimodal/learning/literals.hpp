// Atoms as a SAT solver's literals. One is made when a clause first needs it, so their number does
// not follow the width of a domain; from then on each event sets those that it decides.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/learning/activity.hpp"

namespace bimodal::detail {

/// Twice the number of an atom `x == v` or `x <= v`, plus 1 for its opposite.
using Literal = std::uint32_t;
inline constexpr Literal kNoLiteral = ~Literal{0};
constexpr Literal negation(Literal literal) { return literal ^ 1U; }
constexpr Index number_of(Literal literal) { return static_cast<Index>(literal >> 1U); }

/// Number x is kept for variable x, in case that is a Boolean.
class Literals {
  public:
    explicit Literals(const Store& store)
        : store_(store), log_(*store.log()), lists_(store.count()), read_(log_.size()) {
        for (VarId x = 0; x < store.count(); ++x) append({x, Atom::AtMost, store.min(x)});
    }

    [[nodiscard]] Index count() const { return length(atoms_); }
    [[nodiscard]] bool is_true(Literal literal) const { return boolean_[literal] > 0; }
    [[nodiscard]] bool is_false(Literal literal) const { return boolean_[literal] < 0; }
    [[nodiscard]] bool is_open(Index number) const { return boolean_[literal_of(number)] == 0; }
    [[nodiscard]] const std::int8_t* booleans() const { return boolean_.data(); }
    static constexpr Literal literal_of(Index number) { return 2 * static_cast<Literal>(number); }

    /// When it was decided; 0 if that was at the root.
    [[nodiscard]] Moment moment(Literal literal) const { return moments_[number_of(literal)]; }

    [[nodiscard]] Atom atom(Literal literal) const {
        const Atom& own = atoms_[number_of(literal)];
        return (literal & 1U) == 0 ? own : own.opposite();
    }

    /// The literal of this number that was true last.
    [[nodiscard]] Literal phase(Index number) const { return literal_of(number) + phases_[number]; }

    [[nodiscard]] bool has_bounds(VarId x) const { return !lists_[x].bounds.empty(); }

    Activity& activity() { return activity_; }

    /// Of an atom that the root has not decided. Without `make` it may be kNoLiteral.
    Literal find(Atom atom, bool make = true) {
        if (log_.is_boolean(atom.var))
            return literal_of(atom.var) + (atom.holds_for(atoms_[atom.var].value) ? 0 : 1);
        const Literal sign = atom.kind == Atom::NotEqual || atom.kind == Atom::AtLeast ? 1 : 0;
        if (sign == 1) atom = atom.opposite();
        Entries& entries =
            atom.kind == Atom::Equal ? lists_[atom.var].equals : lists_[atom.var].bounds;
        const auto place = from(entries, atom.value);
        if (place != entries.end() && place->value == atom.value) return place->literal + sign;
        if (!make) return kNoLiteral;
        const Literal literal = create(atom);
        entries.insert(place, {atom.value, literal});
        return literal + sign;
    }

    /// Undoes what backtracking has undone, and sets what the new events decide.
    void catch_up() {
        if (const Index kept = log_.take_low_water(); kept < read_) undo(kept);
        read_events();
    }

    /// Enough if there was no backtracking since the last `catch_up`.
    void read_events() {
        while (read_ < log_.size()) read(read_++);
    }

    /// The next true literal whose watchers were not visited yet, or kNoLiteral.
    Literal take() {
        return head_ < trail_.size() ? trail_[static_cast<std::ptrdiff_t>(head_++)].literal
                                     : kNoLiteral;
    }

    /// At the root: frees the numbers that are not marked, but for those of narrow variables.
    void collect(const std::vector<bool>& used) {
        for (VarId x = 0; x < length(lists_); ++x) {
            for (Entries* entries : {&lists_[x].equals, &lists_[x].bounds}) {
                std::erase_if(*entries, [&](const Entry& entry) {
                    const Index number = number_of(entry.literal);
                    if (used[number] || (store_.one_word(x) && is_open(number))) return false;
                    boolean_[entry.literal] = boolean_[negation(entry.literal)] =
                        1;  // never chosen
                    spare_.push_back(number);
                    return true;
                });
            }
        }
    }

  private:
    struct Entry {
        Value value;
        Literal literal;
    };

    using Entries = std::vector<Entry>;  // by rising value

    struct Lists {
        Entries equals;
        Entries bounds;
    };

    struct Step {
        Literal literal;
        Index events_read;
    };

    static Entries::iterator from(Entries& entries, Value value) {
        if (entries.size() > 8) return std::ranges::lower_bound(entries, value, {}, &Entry::value);
        return std::ranges::find_if(entries,
                                    [&](const Entry& entry) { return entry.value >= value; });
    }

    void append(const Atom& atom) {
        atoms_.push_back(atom);
        boolean_.resize(2 * atoms_.size());
        moments_.push_back(0);
        phases_.push_back(0);
        activity_.append();
    }

    Literal create(const Atom& atom) {
        if (spare_.empty()) {
            spare_.push_back(count());
            append(atom);
        }
        const Index number = spare_.back();
        spare_.pop_back();
        atoms_[number] = atom;
        activity_.forget(number);
        const Literal literal = literal_of(number);
        boolean_[literal] = boolean_[negation(literal)] = 0;
        if (store_.holds(atom)) set(literal, log_.locate(atom));
        if (store_.holds(atom.opposite())) set(negation(literal), log_.locate(atom.opposite()));
        return literal;
    }

    void set(Literal literal, Moment moment) {
        boolean_[literal] = 1;
        boolean_[negation(literal)] = -1;
        moments_[number_of(literal)] = log_.at_root(moment) ? 0 : moment;
        trail_.push({literal, read_});
    }

    void read(Index event) {
        const Change& change = log_[event];
        if (log_.is_boolean(change.var))
            return set(literal_of(change.var) + (change.kind == Atom::AtMost ? 0 : 1),
                       moment_of(event));
        Lists& lists = lists_[change.var];
        const Change& old = log_[change.previous];
        if (!lists.equals.empty()) read_equals(lists.equals, event, old);
        if (lists.bounds.empty()) return;
        for (auto entry = change.min == old.min ? lists.bounds.end() : from(lists.bounds, old.min);
             entry != lists.bounds.end() && entry->value < change.min; ++entry)
            set(negation(entry->literal),
                log_.moment_of_bound(event, Atom::AtLeast, entry->value + 1));
        for (auto entry = change.max == old.max ? lists.bounds.end()
                                                : from(lists.bounds, change.max);
             entry != lists.bounds.end() && entry->value < old.max; ++entry)
            set(entry->literal, log_.moment_of_bound(event, Atom::AtMost, entry->value));
    }

    void read_equals(Entries& equals, Index event, const Change& old) {
        const Change& change = log_[event];
        const Range gone = change.kind == Atom::Equal     ? Range{old.min, old.max}
                           : change.kind == Atom::AtLeast ? Range{old.min, change.value - 1}
                           : change.kind == Atom::AtMost  ? Range{change.value + 1, old.max}
                                                          : log_.hole(change);
        for (auto entry = from(equals, gone.low);
             entry != equals.end() && entry->value <= gone.high; ++entry) {
            if (boolean_[entry->literal] == 0)
                set(entry->value == change.min ? entry->literal : negation(entry->literal),
                    moment_of(event));
        }
        if (change.min != change.max || change.kind == Atom::Equal) return;
        const auto entry = from(equals, change.min);
        if (entry != equals.end() && entry->value == change.min)
            set(entry->literal, moment_of(event, kNowFixed));
    }

    /// A literal that was made late lies higher on the trail than its event, and may have to stay.
    void undo(Index kept) {
        Step* first = trail_.end();
        while (first != trail_.begin() && first[-1].events_read > kept) --first;
        Step* stays = first;
        for (const Step step : std::span(first, trail_.end())) {
            const Index number = number_of(step.literal);
            if (moments_[number] < moment_of(kept)) {
                if (moments_[number] != 0) *stays++ = {step.literal, kept};
                continue;
            }
            boolean_[step.literal] = boolean_[negation(step.literal)] = 0;
            phases_[number] = step.literal & 1U;
            activity_.reopen(number);
        }
        trail_.truncate(head_ = stays - trail_.begin());
        read_ = kept;
    }

    const Store& store_;
    EventLog& log_;
    std::vector<Atom> atoms_;  // by number
    std::vector<Moment> moments_;
    std::vector<std::uint8_t> phases_;
    std::vector<std::int8_t> boolean_;  // by literal
    std::vector<Lists> lists_;          // by variable
    std::vector<Index> spare_;
    Activity activity_;
    Stack<Step> trail_;
    std::size_t head_ = 0;
    Index read_;
};

}  // namespace bimodal::detail
