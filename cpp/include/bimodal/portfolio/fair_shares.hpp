// Shares counted work among several takers: deficit round robin.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class FairShares {
  public:
    explicit FairShares(Index count) : accounts_(count) {}

    /// Beside the others' shares. A taker that drops out forfeits what it was owed.
    void set_share(Index taker, double share) {
        Account& account = accounts_[taker];
        account.share = share;
        if (share == 0) account.owed = std::min(account.owed, 0.0);
    }

    /// How much less work it has had than was its share.
    [[nodiscard]] double owed(Index taker) const { return accounts_[taker].owed; }

    /// Of those that `may_go` accepts, the first that is owed most; or kNone.
    template <class MayGo>
    [[nodiscard]] Index furthest_behind(MayGo may_go) const {
        Index chosen = kNone;
        for (Index taker = 0; taker < length(accounts_); ++taker) {
            if (may_go(taker) && (chosen == kNone || owed(taker) > owed(chosen))) chosen = taker;
        }
        return chosen;
    }

    void charge(Index taker, double work) {
        double total = 0;
        for (const Account& account : accounts_) total += account.share;
        if (total == 0) return;
        for (Account& account : accounts_) account.owed += work * account.share / total;
        accounts_[taker].owed -= work;
    }

  private:
    struct Account {
        double share = 0;
        double owed = 0;
    };

    std::vector<Account> accounts_;
};

/// What has lately been gained, for the work spent.
struct GainRate {
    double work = 1;
    double gain = 0;

    [[nodiscard]] double rate() const { return gain / work; }

    void fade(double kept) {
        work = 1 + (work - 1) * kept;
        gain *= kept;
    }
};

}  // namespace bimodal::detail
