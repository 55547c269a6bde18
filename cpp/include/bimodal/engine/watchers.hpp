// Events, and the lists of who is woken by them.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/engine/inbox.hpp"
#include "bimodal/engine/queue.hpp"
#include "bimodal/engine/variable.hpp"
#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

/// Flags, in rising order of rarity.
enum class Event : std::uint8_t { Change = 1, Min = 2, Max = 4, Bounds = 6, Fix = 8 };

struct Watcher {
    PropagatorId propagator = kNone;
    Index term = kNone;  // the slot in the propagator's inbox, if it has one
    Event event = Event::Change;
    Priority priority = Priority::Fast;
    // 0 for Change, 1 for a bound, 2 for Fix. A variable's watchers are sorted by it and end with
    // a 3, so a small change stops before the many that wait for a larger one.
    std::uint8_t threshold = 3;
};

class Watchers {
  public:
    void add(VarId x, Watcher watcher) {
        watcher.threshold = watcher.event == Event::Change ? 0
                            : watcher.event == Event::Fix  ? 2
                                                           : 1;
        pending_.push_back({x, watcher});
    }

    void set_inbox(PropagatorId id, Inbox& inbox) {
        if (length(inboxes_) <= id) inboxes_.resize(id + 1);
        inboxes_[id] = &inbox;
    }

    [[nodiscard]] Inbox* inbox_of(const Watcher& watcher) const {
        return watcher.term == kNone ? nullptr : inboxes_[watcher.propagator];
    }

    /// Lays the lists out, once all watchers are known.
    void seal(std::span<Variable> variables) {
        std::vector<std::array<Index, 3>> places(variables.size());
        for (const auto& [x, watcher] : pending_) ++places[x][watcher.threshold];
        Index next = 0;
        for (VarId x = 0; x < length(variables); ++x) {
            variables[x].first_watcher = next;
            for (Index& place : places[x]) next += std::exchange(place, next);
            ++next;
        }
        lists_.resize(next);
        for (const auto& [x, watcher] : pending_) lists_[places[x][watcher.threshold]++] = watcher;
        pending_ = std::vector<Pending>();
    }

    /// The watchers that any change of the variable wakes.
    [[nodiscard]] std::span<const Watcher> eager(const Variable& variable) const {
        const Watcher* first = &lists_[variable.first_watcher];
        const Watcher* last = first;
        while (last->threshold == 0) ++last;
        return {first, last};
    }

    [[gnu::always_inline]] void tell(const Watcher& watcher, Value removed,
                                     PropagationQueue& queue) const {
        if (watcher.term != kNone) inboxes_[watcher.propagator]->note(watcher.term, removed);
        queue.push(watcher.propagator, watcher.priority);
    }

    [[gnu::always_inline]] void notify(const Variable& variable, bool min_moved, bool max_moved,
                                       Value removed, PropagationQueue& queue) const {
        const Watcher* w = &lists_[variable.first_watcher];
        for (; w->threshold == 0; ++w) tell(*w, removed, queue);
        const unsigned fixed = variable.min == variable.max ? 1 : 0;
        const unsigned reach = (min_moved || max_moved ? 1 : 0) + fixed;
        for (; w->threshold <= reach; ++w) {
            const unsigned events = (min_moved ? 2U : 0U) | (max_moved ? 4U : 0U) | (fixed << 3U);
            if ((static_cast<unsigned>(w->event) & events) != 0) tell(*w, removed, queue);
        }
    }

  private:
    struct Pending {
        VarId x;
        Watcher watcher;
    };

    std::vector<Pending> pending_;
    std::vector<Watcher> lists_;
    std::vector<Inbox*> inboxes_;
};

}  // namespace bimodal::detail
