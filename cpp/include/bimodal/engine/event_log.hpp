// With learning on: each change of a domain on the present path, and what caused it.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/atom.hpp"
#include "bimodal/engine/domains.hpp"
#include "bimodal/support/stack.hpp"

namespace bimodal::detail {

class Reason {
  public:
    enum Kind : std::uint8_t {
        Propagator,  // the index is its id; it is asked only if a conflict needs to know
        Binary,      // the other literal of a clause of two
        Clause,      // its place in the clause store
        Listed,      // atoms that the log keeps; none for a decision
    };

    constexpr Reason(Kind kind, std::uint32_t index) : word_(index << 2U | kind) {}
    static constexpr Reason decision() { return {Listed, 0}; }

    [[nodiscard]] Kind kind() const { return static_cast<Kind>(word_ & 3U); }
    [[nodiscard]] std::uint32_t index() const { return word_ >> 2U; }
    bool operator==(const Reason&) const = default;

  private:
    std::uint32_t word_;
};

/// An atom that was enforced, and the domain that this left.
struct Change {
    Value value;  // of the atom; for Outside, which of the log's holes
    Value min;
    Value max;
    Word bits;  // of a one-word domain; for any other, its size
    VarId var;
    Index previous;  // the variable's last event before this one
    Index level;
    Reason reason;
    Atom::Kind kind;
};

/// When an atom came true: four to an event. An event may move a bound further than its own atom
/// says, over holes, and may fix the variable; these come after its own atom.
using Moment = Index;
enum Stage : std::uint8_t { kOwnAtom, kNewMin, kNewMax, kNowFixed };
constexpr Moment moment_of(Index event, Stage stage = kOwnAtom) { return 4 * event + stage; }
constexpr Index event_of(Moment moment) { return moment >> 2; }
constexpr Stage stage_of(Moment moment) { return static_cast<Stage>(moment & 3); }

/// Event x, for each variable x, stands for its domain at the root.
class EventLog {
  public:
    explicit EventLog(const Domains& domains);

    [[nodiscard]] Index size() const { return static_cast<Index>(events_.size()); }
    [[nodiscard]] const Change& operator[](Index event) const { return events_[event]; }
    [[nodiscard]] Index last(VarId x) const { return last_[x]; }
    [[nodiscard]] bool at_root(Moment moment) const { return events_[event_of(moment)].level == 0; }

    /// Whether the variable began with two neighbouring values. All its events are bounds.
    [[nodiscard]] bool is_boolean(VarId x) const { return boolean_[x] != 0; }

    /// The variable's last event before `time`.
    [[nodiscard]] const Change& before(VarId x, Index time) const {
        Index event = last_[x];
        while (event >= time) event = events_[event].previous;
        return events_[event];
    }

    /// Of a variable that is not one word.
    [[nodiscard]] RangeSpan root_values(VarId x) const { return wide_[wide_index_[x]].root; }
    [[nodiscard]] Range hole(const Change& change) const {
        return change.kind == Atom::Outside ? holes_[change.value]
                                            : Range{change.value, change.value};
    }

    /// For a variable that is not one word: the event that took the value from within its bounds.
    [[nodiscard]] Index removal(VarId x, Value value) const;

    /// Adds atoms for the values of `range` that the events before `time` removed. The range lies
    /// within the bounds that held before one of those events moved them, or that hold at `time`.
    void add_holes(VarId x, Range range, Index time, std::vector<Atom>& atoms) const;

    /// The atom is true now.
    [[nodiscard]] Moment locate(const Atom& atom) const {
        return is_boolean(atom.var) ? locate_boolean(atom) : locate_integer(atom);
    }

    /// When the event made this bound true.
    [[nodiscard]] Moment moment_of_bound(Index event, Atom::Kind kind, Value value) const {
        const Change& change = events_[event];
        const bool lower = kind == Atom::AtLeast;
        const bool own =
            change.kind == Atom::Equal ||
            (change.kind == kind && (lower ? value <= change.value : value >= change.value));
        return moment_of(event, own ? kOwnAtom : lower ? kNewMin : kNewMax);
    }

    /// After the store has made the change.
    void record(const Atom& atom, Reason reason) {
        const Variable& x = domains_.variable(atom.var);
        const Word bits =
            x.representation == Representation::OneWord ? x.bits : domains_.size(atom.var);
        events_.push({atom.value, x.min, x.max, bits, atom.var,
                      std::exchange(last_[atom.var], size()), length(levels_), reason, atom.kind});
    }

    /// The same for a variable that is not one word, and values within its bounds.
    void record_removal(VarId x, Range range, Reason reason);

    /// A reason made of these atoms, which lasts as long as the present level.
    Reason list(std::span<const Atom> atoms);
    [[nodiscard]] std::span<const Atom> listed(Reason reason) const {
        const Index first = list_ends_[reason.index() - 1];
        return std::span(listed_).subspan(first, list_ends_[reason.index()] - first);
    }

    void push_level();
    void pop_level();

    /// The least size that the log has had since this was last asked.
    Index take_low_water() { return std::exchange(low_water_, std::numeric_limits<Index>::max()); }

  private:
    struct Wider {
        ValueSet root;
        Range indexed;                // the values that `removals` is for
        std::vector<Index> removals;  // by value, and never cleared: a reader checks the event
    };

    struct Level {
        Index events;
        Index holes;
        Index lists;
    };

    [[nodiscard]] Moment locate_boolean(const Atom& atom) const {
        const Change& root = events_[atom.var];
        return moment_of(atom.holds_for(root.min) && atom.holds_for(root.max) ? atom.var
                                                                              : last_[atom.var]);
    }

    [[nodiscard]] Moment locate_integer(const Atom& atom) const;
    void fold_into_root();

    const Domains& domains_;
    Stack<Change> events_;
    std::vector<Index> last_;
    std::vector<std::uint8_t> boolean_;
    std::vector<Index> wide_index_;
    std::vector<Wider> wide_;
    std::vector<Range> holes_;
    std::vector<Atom> listed_;
    std::vector<Index> list_ends_{0};
    std::vector<Level> levels_;
    Index low_water_ = std::numeric_limits<Index>::max();
};

}  // namespace bimodal::detail
