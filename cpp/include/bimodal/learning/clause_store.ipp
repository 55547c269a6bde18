// Attaching, propagating and forgetting clauses.

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/learning/clause_store.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION void ClauseStore::require(std::span<const Atom> atoms) {
    store_.watchdog().spend(std::int64_t{16} * length(atoms));
    if (std::ranges::any_of(atoms, [&](const Atom& atom) { return store_.holds(atom); })) return;
    for (const Atom& atom : atoms) {
        if (!store_.holds(atom.opposite())) required_.push_back(literals_.find(atom));
    }
    required_.push_back(kNoLiteral);
}

BIMODAL_DEFINITION void ClauseStore::equate(const View& boolean, const Atom& atom) {
    const Atom own = is_true(boolean);
    if (store_.fixed(boolean) || store_.holds(atom) || store_.holds(atom.opposite()) ||
        store_.log()->is_boolean(atom.var)) {
        require({own.opposite(), atom});
        return require({own, atom.opposite()});
    }
    equal_.emplace_back(literals_.find(own), literals_.find(atom));
}

BIMODAL_DEFINITION bool ClauseStore::attach_required() {
    watchers_.resize(Literals::literal_of(literals_.count()));
    std::vector<Literal> stand_in(watchers_.size());
    std::iota(stand_in.begin(), stand_in.end(), 0);
    for (const auto& [boolean, atom] : std::exchange(equal_, {})) {
        stand_in[boolean] = atom;
        stand_in[negation(boolean)] = negation(atom);
        add(std::array{negation(boolean), atom}, 0);
        add(std::array{boolean, negation(atom)}, 0);
    }
    std::vector<Literal> clause;

    for (const Literal literal : std::exchange(required_, {})) {
        store_.watchdog().spend(16);
        if (literal != kNoLiteral) {
            clause.push_back(stand_in[literal]);
            continue;
        }
        std::ranges::sort(clause);
        clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        if (clause.empty()) return fail(clause);
        if (clause.size() == 1) units_.push_back(literals_.atom(clause[0]));
        const auto opposite = [](Literal a, Literal b) { return a == negation(b); };
        if (clause.size() > 1 && std::ranges::adjacent_find(clause, opposite) == clause.end())
            add(clause, 0);
        clause.clear();
    }
    return enforce_units();
}

BIMODAL_DEFINITION ClauseStore::Place ClauseStore::add(std::span<const Literal> clause, Index lbd) {
    if (arena_.size() + clause.size() + kHeader >= 1U << 30U) throw std::bad_alloc();
    const auto place = static_cast<Place>(arena_.size());
    arena_.insert(arena_.end(),
                  {static_cast<Literal>(clause.size()), static_cast<Literal>(lbd), 0, 2});
    arena_.insert(arena_.end(), clause.begin(), clause.end());
    watch(place);
    return place;
}

BIMODAL_DEFINITION void ClauseStore::watch(Place place) {
    const auto own = clause(place);
    for (const Index k : {0, 1}) {
        Watchers& woken = watchers_[negation(own[k])];
        if (own.size() == 2) {
            woken.implied.push_back(own[1 - k]);
        } else {
            woken.watches.push_back({own[1 - k], place});
        }
    }
}

BIMODAL_DEFINITION void ClauseStore::imply(Literal literal, Reason reason) {
    store_.change(literals_.atom(literal), reason);
    literals_.read_events();
}

BIMODAL_DEFINITION bool ClauseStore::fail(std::span<const Literal> clause) {
    conflict_.assign(clause.begin(), clause.end());
    return false;
}

BIMODAL_DEFINITION bool ClauseStore::propagate(Store& /*store*/) {
    if (!std::exchange(started_, true) && !attach_required()) return false;
    literals_.catch_up();
    for (Literal literal = literals_.take(); literal != kNoLiteral; literal = literals_.take()) {
        if (literal < watchers_.size() && !visit(literal)) return false;
    }
    return true;
}

BIMODAL_DEFINITION bool ClauseStore::visit(Literal literal) {
    const std::int8_t* const boolean = literals_.booleans();
    const Literal lost = negation(literal);
    auto& [implied, watches] = watchers_[literal];
    store_.watchdog().spend(12 + length(implied) + std::int64_t{3} * length(watches));
    for (const Literal other : implied) {
        if (boolean[other] < 0) return fail(std::array{other, lost});
        if (boolean[other] == 0) imply(other, {Reason::Binary, lost});
    }
    Watch* kept = watches.data();
    const Watch* const end = kept + watches.size();
    bool consistent = true;
    for (const Watch* next = kept; next != end;) {
        const Watch watch = *kept++ = *next++;
        if (boolean[watch.blocker] > 0 || !consistent) continue;
        Literal* const header = &arena_[watch.place];
        Literal* const own = header + kHeader;
        const Literal other = kept[-1].blocker = own[0] ^ own[1] ^ lost;
        if (boolean[other] > 0) continue;
        // The search goes round from where it last ended, or a long clause would take the square.
        const Literal size = header[kSize];
        Literal k = header[kResume];
        while (k < size && boolean[own[k]] < 0) ++k;
        if (k == size) {
            for (k = 2; k < header[kResume] && boolean[own[k]] < 0;) ++k;
            if (k == header[kResume]) k = size;
        }
        own[0] = other;
        own[1] = lost;
        if (k < size) {
            header[kResume] = k;
            std::swap(own[1], own[k]);
            watchers_[negation(own[1])].watches.push_back({other, watch.place});
            --kept;
        } else if (boolean[other] == 0) {
            imply(other, {Reason::Clause, watch.place});
        } else {
            note_use(watch.place);
            consistent = fail(clause(watch.place));
        }
    }
    watches.resize(kept - watches.data());
    return consistent;
}

BIMODAL_DEFINITION bool ClauseStore::learn(std::span<Literal> clause, Index lbd) {
    literals_.catch_up();
    watchers_.resize(Literals::literal_of(literals_.count()));
    // The two to watch: those that are not false, or else those that turned false last.
    const auto lateness = [&](Literal literal) {
        return literals_.is_false(literal) ? literals_.moment(literal)
                                           : std::numeric_limits<Moment>::max();
    };
    for (Index k = 0; k < std::min(2, length(clause)); ++k)
        std::swap(clause[k], *std::ranges::max_element(clause.subspan(k), {}, lateness));
    if (clause.size() == 1) units_.push_back(literals_.atom(clause[0]));
    if (clause.empty() || literals_.is_false(clause[0])) return fail(clause);
    Reason reason = Reason::decision();
    if (clause.size() > 1) {
        const Place place = add(clause, std::max(lbd, 1));
        arena_[place + kLives] = lbd <= kUsefulLbd ? 2 : 0;
        ++learned_count_;
        if (!literals_.is_false(clause[1])) return true;
        reason =
            clause.size() == 2 ? Reason(Reason::Binary, clause[1]) : Reason(Reason::Clause, place);
    } else {
        reason = store_.log()->list({});
    }
    if (!literals_.is_true(clause[0])) imply(clause[0], reason);
    return true;
}

BIMODAL_DEFINITION bool ClauseStore::forbid(std::span<const Atom> atoms) {
    if (std::ranges::any_of(atoms, [&](const Atom& atom) { return store_.holds(atom.opposite()); }))
        return true;
    literals_.catch_up();
    std::vector<Literal> clause;
    for (const Atom& atom : atoms) {
        if (!store_.holds(atom)) clause.push_back(negation(literals_.find(atom)));
    }
    return learn(clause, length(clause));
}

BIMODAL_DEFINITION void ClauseStore::drop_temporary() {
    if (!first_temporary_) return;
    const Place first = *std::exchange(first_temporary_, std::nullopt);
    for (Place place = first; place < arena_.size(); place += kHeader + arena_[place + kSize]) {
        const auto own = clause(place);
        for (const Literal watched : own.first(2)) {
            auto& [implied, watches] = watchers_[negation(watched)];
            // Clauses of two never move, so the last ones in a list are the temporary ones.
            if (own.size() == 2) implied.pop_back();
            std::erase_if(watches, [&](const Watch& watch) { return watch.place >= first; });
        }
        --learned_count_;
    }
    arena_.resize(first);
    units_.clear();
}

/// Three quarters of the clauses that have lain idle, and more if too many would be left.
BIMODAL_DEFINITION std::vector<ClauseStore::Place> ClauseStore::least_useful() {
    constexpr Index kMostKept = 60'000;
    std::vector<std::tuple<bool, Literal, Literal, Place>> ranked;
    Index idle = 0;
    for (Place place = 0; place < arena_.size(); place += kHeader + arena_[place + kSize]) {
        Literal* const header = &arena_[place];
        if (header[kLbd] == 0) continue;
        const bool is_idle = header[kLives] == 0 && header[kLbd] > 2 && header[kSize] > 2;
        ranked.emplace_back(is_idle, header[kLbd], header[kSize], ~place);
        header[kLives] -= header[kLives] > 0 ? 1 : 0;
        idle += is_idle ? 1 : 0;
    }
    const Index kept = std::min<Index>(length(ranked) - idle * 3 / 4, kMostKept);
    std::nth_element(ranked.begin(), ranked.begin() + kept, ranked.end());
    std::vector<Place> doomed;
    for (const auto& entry : std::span(ranked).subspan(kept)) doomed.push_back(~std::get<3>(entry));
    std::ranges::sort(doomed);
    return doomed;
}

BIMODAL_DEFINITION void ClauseStore::reduce() {
    literals_.catch_up();
    const std::vector<Place> doomed = least_useful();
    for (Watchers& own : watchers_) {
        own.implied.clear();
        // A list keeps the room that it once needed, and in a long run each has its turn.
        if (own.watches.capacity() > 2 * own.watches.size() + 16)
            own.watches = std::vector<Watch>();
        own.watches.clear();
    }
    std::vector<bool> used(literals_.count());
    auto next_doomed = doomed.begin();
    Place kept = 0;
    learned_count_ = 0;
    for (Place place = 0, next = 0; place < arena_.size(); place = next) {
        const auto own = clause(place);
        next = place + kHeader + static_cast<Place>(own.size());
        store_.watchdog().spend(4 + length(own));
        const bool is_doomed = next_doomed != doomed.end() && *next_doomed == place;
        next_doomed += is_doomed ? 1 : 0;
        if (is_doomed || std::ranges::any_of(own, [&](Literal l) { return literals_.is_true(l); }))
            continue;
        const std::array header{Literal{0}, arena_[place + kLbd], arena_[place + kLives],
                                Literal{2}};
        Place end = kept + kHeader;
        for (const Literal literal : own) {
            if (!literals_.is_false(literal)) arena_[end++] = literal;
        }
        // Only a clause that was learned below the root can have come to this without firing.
        if (end < kept + kHeader + 2) continue;
        std::ranges::copy(header, arena_.begin() + kept);
        arena_[kept + kSize] = end - kept - kHeader;
        for (const Literal literal : clause(kept)) used[number_of(literal)] = true;
        learned_count_ += header[kLbd] == 0 ? 0 : 1;
        watch(std::exchange(kept, end));
    }
    arena_.resize(kept);
    literals_.collect(used);
    // Going through a large model's clauses must stay a small part of the work.
    const auto for_the_model = static_cast<Index>(arena_.size() / 1000);
    room_ = learned_count_ + std::min<Index>(2000 + 200 * ++reductions_, 20'000) +
            std::min(for_the_model, 20'000);
}

}  // namespace bimodal::detail
