// Keeping the event log: the store's changes with learning on, and finding atoms in the log.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION EventLog::EventLog(const Domains& domains)
    : domains_(domains), last_(domains.count()), wide_index_(domains.count(), kNone) {
    for (VarId x = 0; x < domains.count(); ++x) {
        record({x}, Reason::decision());
        events_[x].previous = kNone;
        boolean_.push_back(distance(domains.min(x), domains.max(x)) == 1 ? 1 : 0);
        if (domains.one_word(x)) continue;
        wide_index_[x] = length(wide_);
        wide_.push_back({domains.ranges(x), domains.bounds(x), {}});
    }
}

BIMODAL_DEFINITION Index EventLog::removal(VarId x, Value value) const {
    const auto took_it = [&](const Change& change) {
        return (change.kind == Atom::NotEqual || change.kind == Atom::Outside) &&
               hole(change).low <= value && value <= hole(change).high;
    };
    const Wider& own = wide_[wide_index_[x]];
    if (own.removals.empty()) {
        Index event = last_[x];
        while (event != x && !took_it(events_[event])) event = events_[event].previous;
        return event == x ? kNone : event;
    }
    const Index event = own.removals[distance(own.indexed.low, value)];
    return event != kNone && event < size() && events_[event].var == x && took_it(events_[event])
               ? event
               : kNone;
}

BIMODAL_DEFINITION void EventLog::record_removal(VarId x, Range range, Reason reason) {
    if (range.low != range.high) {
        holes_.push_back(range);
        return record({x, Atom::Outside, length(holes_) - 1}, reason);
    }
    // Only intervals get wide holes, and a short chain of events is quick to walk.
    Wider& own = wide_[wide_index_[x]];
    const bool listed = domains_.variable(x).representation != Representation::Interval;
    if (own.removals.empty() && listed && last_[x] == x &&
        own.indexed.size() / 16 <= domains_.size(x))
        own.removals.assign(own.indexed.size(), kNone);
    if (!own.removals.empty()) own.removals[distance(own.indexed.low, range.low)] = size();
    record({x, Atom::NotEqual, range.low}, reason);
}

BIMODAL_DEFINITION void EventLog::add_holes(VarId x, Range range, Index time,
                                            std::vector<Atom>& atoms) const {
    range = {std::max(range.low, events_[x].min), std::min(range.high, events_[x].max)};
    if (range.low > range.high) return;
    const Change* change = &before(x, time);
    if (domains_.one_word(x)) {
        const Value base = domains_.variable(x).base;
        const Word within = bits_from(static_cast<Index>(range.low - base)) &
                            bits_up_to(static_cast<Index>(range.high - base));
        for (const Index bit : Bits(events_[x].bits & ~change->bits & within))
            atoms.push_back({x, Atom::NotEqual, base + bit});
        return;
    }
    for (; change->previous != kNone; change = &events_[change->previous]) {
        if (change->kind != Atom::NotEqual && change->kind != Atom::Outside) continue;
        if (hole(*change).high < range.low || hole(*change).low > range.high) continue;
        atoms.push_back({x, change->kind,
                         change->kind == Atom::Outside ? change - events_.begin() : change->value});
    }
}

BIMODAL_DEFINITION Moment EventLog::locate_integer(const Atom& atom) const {
    const VarId x = atom.var;
    const Value value = atom.value;
    const auto first_where = [&](auto holds_after) {
        if (holds_after(events_[x])) return x;
        Index event = last_[x];
        while (holds_after(events_[events_[event].previous])) event = events_[event].previous;
        return event;
    };
    switch (atom.kind) {
        case Atom::Outside: return moment_of(static_cast<Index>(value));
        case Atom::Equal:
            return moment_of(last_[x],
                             events_[last_[x]].kind == Atom::Equal ? kOwnAtom : kNowFixed);
        case Atom::AtLeast:
            return moment_of_bound(first_where([&](const Change& c) { return c.min >= value; }),
                                   atom.kind, value);
        case Atom::AtMost:
            return moment_of_bound(first_where([&](const Change& c) { return c.max <= value; }),
                                   atom.kind, value);
        default: break;
    }
    if (value < events_[x].min || value > events_[x].max) return moment_of(x);
    if (domains_.one_word(x)) {
        const Word bit = bit_of(static_cast<Index>(value - domains_.variable(x).base));
        return moment_of(first_where([&](const Change& c) { return (c.bits & bit) == 0; }));
    }
    if (!holds(root_values(x), value)) return moment_of(x);
    const Index event = removal(x, value);
    return moment_of(event != kNone ? event : first_where([&](const Change& c) {
        return value < c.min || value > c.max;
    }));
}

BIMODAL_DEFINITION Reason EventLog::list(std::span<const Atom> atoms) {
    listed_.insert(listed_.end(), atoms.begin(), atoms.end());
    list_ends_.push_back(length(listed_));
    return {Reason::Listed, static_cast<std::uint32_t>(list_ends_.size() - 1)};
}

BIMODAL_DEFINITION void EventLog::fold_into_root() {
    for (Index event = domains_.count(); event < size(); ++event) {
        const Change& change = events_[event];
        const VarId x = change.var;
        if (last_[x] != event) continue;
        events_[x].min = change.min;
        events_[x].max = change.max;
        events_[x].bits = change.bits;
        last_[x] = x;
        if (wide_index_[x] != kNone) wide_[wide_index_[x]].root = domains_.ranges(x);
    }
    events_.truncate(domains_.count());
    low_water_ = size();
    holes_.clear();
    listed_.clear();
    list_ends_.resize(1);
}

BIMODAL_DEFINITION void EventLog::push_level() {
    if (levels_.empty()) fold_into_root();
    levels_.push_back({size(), length(holes_), length(list_ends_)});
}

BIMODAL_DEFINITION void EventLog::pop_level() {
    const Level level = levels_.back();
    levels_.pop_back();
    events_.unwind(level.events,
                   [this](const Change& change) { last_[change.var] = change.previous; });
    low_water_ = std::min(low_water_, size());
    holes_.resize(level.holes);
    list_ends_.resize(level.lists);
    listed_.resize(list_ends_.back());
}

BIMODAL_DEFINITION void Store::start_log() {
    for (Variable& variable : variables()) {
        variable.tight = true;
        variable.plain_word = false;
    }
    log_ = std::make_unique<EventLog>(*this);
}

BIMODAL_DEFINITION bool Store::change(Atom atom, Reason reason) {
    const VarId x = atom.var;
    if (log_->is_boolean(x) && !fixed(x))
        atom =
            atom.holds_for(min(x)) ? Atom{x, Atom::AtMost, min(x)} : Atom{x, Atom::AtLeast, max(x)};
    if (one_word(x)) {
        const Index at = bit(x, atom.value);
        const Word kept = atom.kind == Atom::Equal      ? bit_of(at)
                          : atom.kind == Atom::NotEqual ? ~bit_of(at)
                          : atom.kind == Atom::AtMost   ? bits_up_to(at)
                                                        : bits_from(at);
        if (!narrow_word(x, variable(x).bits & kept)) return false;
    } else if (atom.kind == Atom::NotEqual) {
        return erase_logged(x, {atom.value, atom.value}, reason);
    } else if (atom.kind == Atom::Equal) {
        keep_only(x, atom.value);
    } else {
        erase(x, atom.kind == Atom::AtMost ? Range{atom.value + 1, max(x)}
                                           : Range{min(x), atom.value - 1});
    }
    log_->record(atom, reason);
    queue_.push_first(log_reader_);
    return true;
}

BIMODAL_DEFINITION bool Store::erase_logged(VarId x, Range range, Reason reason) {
    const Size before = size(x);
    watchdog_.spend(8);
    if (!erase(x, range)) return false;
    if (size(x) == before) return true;
    log_->record_removal(x, range, reason);
    queue_.push_first(log_reader_);
    return true;
}

BIMODAL_DEFINITION bool Store::remove_each(VarId x, Word gone) {
    for (const Index at : Bits(gone)) {
        if (!change({x, Atom::NotEqual, variable(x).base + at}, cause())) return false;
    }
    return true;
}

BIMODAL_DEFINITION bool Store::remove_logged(VarId x, Range range) {
    if (range.low < range.high && range.low == min(x)) return set_min(x, range.high + 1);
    if (range.low < range.high && range.high == max(x)) return set_max(x, range.low - 1);
    const bool wide =
        variable(x).representation == Representation::Interval && range.size() > kWidestHoleByValue;
    if (!wide) {
        for (Value value = range.low;
             value <= max(x) && (value = at_or_above(x, value)) <= range.high; ++value) {
            if (!remove(x, value)) return false;
        }
        return true;
    }
    // Holes never overlap, so that a value has one event that removed it.
    return std::ranges::all_of(intersection_of({&range, 1}, ranges(x)),
                               [&](Range run) { return erase_logged(x, run, cause()); });
}

}  // namespace bimodal::detail
