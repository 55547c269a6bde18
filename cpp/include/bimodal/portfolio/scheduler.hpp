// Whose turn it is. It knows nothing of the model: only the methods' bids, and what each has gained
// for its work. Work is counted and never timed, so that a seed repeats.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/portfolio/fair_shares.hpp"
#include "bimodal/portfolio/method.hpp"

namespace bimodal::detail {

class Scheduler {
  public:
    struct Candidate {
        MethodKind kind = MethodKind::Complete;
        std::optional<Bid> bid;  // empty if it cannot run
        Index engine = 0;        // methods on one engine cannot both be midway
        double affinity = 1;     // a factor on its share, so that workers do different things
    };

    struct Turn {
        double work = 0;
        double primal = 0;       // the share of the gap that its solutions closed
        double dual = 0;         // and its bounds
        bool is_midway = false;  // it was cut short, and so holds its engine
    };

    explicit Scheduler(Index method_count) : shares_(method_count), seats_(method_count) {}

    /// The one that is furthest behind its share. If all still have debts or would rather wait,
    /// the first that can run; kNone if there is none.
    ///
    /// `hope_of_proof`, from 0 to 1, is how far a search that stalls may give way to proving.
    Index choose(std::span<const Candidate> candidates, double hope_of_proof = 1) {
        hope_of_proof_ = hope_of_proof;
        set_shares(candidates);
        const auto is_due = [&](Index k) {
            const Seat& seat = seats_[k];
            return seat.share > 0 && (seat.work > 0 || shares_.owed(k) >= candidates[k].bid->debt);
        };
        Index chosen = shares_.furthest_behind(is_due);
        for (Index k = 0; k < length(seats_) && chosen == kNone; ++k) {
            if (seats_[k].share > 0) chosen = k;
        }
        for (Index k = 0; k < length(seats_) && chosen == kNone; ++k) {
            if (candidates[k].bid) chosen = k;
        }
        for (Index k = 0; k < length(seats_) && chosen != kNone; ++k) {
            if (seats_[k].is_midway && candidates[k].engine == candidates[chosen].engine) return k;
        }
        return chosen;
    }

    void charge(Index method, Turn turn) {
        shares_.charge(method, turn.work);
        total_work_ += turn.work;
        // The past fades over a time that grows with the run.
        const double kept = std::exp(-kFading * turn.work / total_work_);
        for (Seat& seat : seats_) {
            seat.primal.fade(kept);
            seat.dual.fade(kept);
        }
        Seat& seat = seats_[method];
        seat.work += turn.work;
        seat.is_midway = turn.is_midway;
        seat.primal.work += turn.work;
        // A gain is reported once a turn, and turns differ in length.
        seat.primal.gain += std::sqrt(turn.primal * turn.work);
        seat.dual.work += turn.work;
        seat.dual.gain += turn.dual;
        if (turn.primal > 0) gained_at_ = total_work_;
    }

  private:
    static constexpr double kFading = 4;
    static constexpr double kWorkOfATrial = 1e7;
    static constexpr double kLeastForComplete = 0.05;  // of all the work
    static constexpr double kWeightOfCredit = 3;
    static constexpr double kOldest = 20;

    struct Seat {
        double share = 0;
        double work = 0;
        GainRate primal;
        GainRate dual;
        bool is_midway = false;
    };

    /// Once the best solution has stood for long it is likely the optimum, and what is missing is a
    /// proof. So those that only find solutions give way.
    [[nodiscard]] double staleness() const {
        if (gained_at_ == 0) return 1;
        return 1 + 4 * std::min(total_work_ / gained_at_ - 1,
                                kOldest * hope_of_proof_ * hope_of_proof_);
    }

    [[nodiscard]] double share_of(const Candidate& candidate, const Seat& seat,
                                  double best_rate) const {
        const double score = candidate.bid ? candidate.bid->score : 0;
        if (score == 0) return 0;
        const double credit = best_rate > 0 ? seat.primal.rate() / best_rate : 0;
        if (candidate.kind == MethodKind::Finds) {
            const double trial = kWorkOfATrial + candidate.bid->debt;
            const double hope = gained_at_ == 0 ? 0 : std::pow(trial / (trial + seat.work), 2);
            return (score + std::max(kWeightOfCredit * credit, hope)) / staleness();
        }
        // How much of the gap it would close, at this rate, in as long again as the run has taken.
        const double outlook = std::min(1.0, seat.dual.rate() * total_work_);
        return score + kWeightOfCredit * std::min(score, 0.5) * credit / staleness() + outlook / 2;
    }

    void set_shares(std::span<const Candidate> candidates) {
        double best_rate = 0;
        for (Index k = 0; k < length(seats_); ++k) {
            if (candidates[k].bid) best_rate = std::max(best_rate, seats_[k].primal.rate());
        }
        double total = 0;
        double complete = 0;
        for (Index k = 0; k < length(seats_); ++k) {
            const Candidate& own = candidates[k];
            total += seats_[k].share = own.affinity * share_of(own, seats_[k], best_rate);
            complete += own.kind == MethodKind::Complete ? seats_[k].share : 0;
        }
        const double lift = complete > 0 ? std::max(1.0, kLeastForComplete * total / complete) : 1;
        for (Index k = 0; k < length(seats_); ++k) {
            if (candidates[k].kind == MethodKind::Complete) seats_[k].share *= lift;
            const double least =
                seats_[k].share > 0 ? candidates[k].affinity * candidates[k].bid->least_share : 0;
            seats_[k].share =
                std::max(seats_[k].share, least / (1 - least) * (total - seats_[k].share));
            shares_.set_share(k, seats_[k].share);
        }
    }

    FairShares shares_;
    std::vector<Seat> seats_;
    double total_work_ = 0;
    double gained_at_ = 0;
    double hope_of_proof_ = 1;
};

}  // namespace bimodal::detail
