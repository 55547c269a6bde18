// Whose turn it is: each method gets work in proportion to its share.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "bimodal/methods/catalogue.hpp"

namespace bimodal::detail {

class Rota {
  public:
    /// This is one of `member_count` solvers that work on one model.
    Rota(Index member, Index member_count) : member_(member), member_count_(member_count) {}

    /// The method whose clock is furthest behind; with `leaps`, one that leaps if there is any.
    /// `score_of(k)` is what method k says of itself.
    template <class ScoreOf>
    Index choose(Situation now, bool leaps, ScoreOf score_of) {
        now.price_of_learning = price_of_learning(now.puzzling ? 40 : 400);
        double best_rate = 0;
        for (Index k = 0; k < length(seats_); ++k) {
            if (kPortfolio[k].role == Role::Improves)
                best_rate = std::max(best_rate, seats_[k].rate());
        }
        // Until one that only improves has done so, nothing says that it is the way to go.
        if (best_rate == 0) now.lbd = 1;
        const auto rank = [&](Index k) {
            return std::pair(leaps && kPortfolio[k].role != Role::Leaps, seats_[k].clock);
        };
        Index chosen = kNone;
        for (Index k = 0; k < length(seats_); ++k) {
            Seat& seat = seats_[k];
            now.fruitless = seat.fruitless;
            now.credit = best_rate > 0 ? std::min(1.0, seat.rate() / best_rate)
                                       : 1 / (1 + seat.work / kWorkOfATrial);
            now.score = score_of(k);
            const double former =
                std::exchange(seat.share, kPortfolio[k].share(now) * affinity(kPortfolio[k]));
            // What it has had in advance is work, which a larger share pays off sooner.
            const double advance = std::max(0.0, seat.clock - clock_) * former;
            if (former == 0 || (seat.share > 0 && advance > 0))
                seat.clock = clock_ + (advance > 0 ? advance / seat.share : 0);
            if (seat.share > 0 && may_run(k) && (chosen == kNone || rank(k) < rank(chosen)))
                chosen = k;
        }
        // One that holds an engine for which no other has a use still has to end its turn.
        for (Index k = 0; k < length(seats_) && chosen == kNone; ++k) {
            if (seats_[k].is_midway) seats_[chosen = k].share = 1;
        }
        if (!leaps) clock_ = seats_[chosen].clock;
        return chosen;
    }

    struct Turn {
        double work;
        double failures;
        bool gained = false;
        bool is_midway = false;  // it was cut short, and so holds its engine
    };

    void charge(Index k, Turn turn) {
        // The past fades over a time that grows with the run.
        total_work_ += turn.work;
        const double kept = std::exp(-4 * turn.work / total_work_);
        for (Seat& seat : seats_) {
            seat.recent_work *= kept;
            seat.recent_gains *= kept;
        }
        Seat& seat = seats_[k];
        seat.clock += turn.work / seat.share;
        seat.work += turn.work;
        seat.failures += turn.failures;
        seat.recent_work += turn.work;
        // Methods report their gains once a turn, and turns differ in length.
        seat.recent_gains += turn.gained ? std::sqrt(turn.work) : 0;
        seat.is_midway = turn.is_midway;
        if (!turn.is_midway) seat.fruitless = turn.gained ? 0 : seat.fruitless + 1;
    }

  private:
    static constexpr double kWorkOfATrial = 1e7;

    struct Seat {
        double clock = 0;  // its work, divided by its share at the time
        double share = 0;
        double fruitless = 0;
        double work = 0;
        double failures = 0;
        double recent_work = 0;
        double recent_gains = 0;

        bool is_midway = false;

        [[nodiscard]] double rate() const { return recent_gains / (1 + recent_work); }
    };

    [[nodiscard]] bool may_run(Index method) const {
        for (Index k = 0; k < length(seats_); ++k) {
            if (k != method && seats_[k].is_midway &&
                kPortfolio[k].engine == kPortfolio[method].engine)
                return false;
        }
        return true;
    }

    /// With several solvers, each method has one that is its home, and others only dabble in it.
    [[nodiscard]] double affinity(const MethodEntry& entry) const {
        const Index homes = std::min(member_count_, kHomes);
        return entry.home.solver % homes == member_ % homes ? 1 : entry.home.share_elsewhere;
    }

    [[nodiscard]] double price_of_learning(double enough_failures) const {
        const Seat& plain = seats_[kPlainTree];
        const Seat& learning = seats_[kConflictDriven];
        if (std::min(plain.failures, learning.failures) < enough_failures) return 1;
        return (learning.work / learning.failures) / (plain.work / plain.failures);
    }

    std::array<Seat, kPortfolio.size()> seats_;
    Index member_;
    Index member_count_;
    double clock_ = 0;
    double total_work_ = 0;
};

}  // namespace bimodal::detail
