// What solving gives, for C++ users.
#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/api/expr.hpp"
#include "bimodal/run/fixpoint.hpp"
#include "bimodal/run/run.hpp"

namespace bimodal {

namespace detail {
/// What each soft constraint costs, by name.
using Penalties = std::map<std::string, Exprs>;
}  // namespace detail

class Result {
  public:
    Status status = Status::Unknown;
    std::optional<Value> objective;
    Stats stats;
    std::optional<Value> bound;     ///< no solution has a better objective
    std::optional<double> gap;      ///< |objective - bound| / max(1, |objective|)
    std::vector<std::size_t> core;  ///< when infeasible: positions of assumptions that clash

    /// Whether it holds a solution.
    explicit operator bool() const {
        return status == Status::Optimal || status == Status::Feasible;
    }

    Value operator[](const Expr& term) const { return (*this)[Exprs{term}][0]; }

    std::vector<Value> operator[](const Exprs& terms) const {
        if (!*this) {
            throw std::logic_error(status == Status::Infeasible
                                       ? "there is no solution: the status is Infeasible"
                                       : "there is no solution: the status is Unknown");
        }
        detail::Evaluator evaluate(owner_->data(), values_);
        std::vector<Value> values;
        for (const detail::View& term : detail::Operands(owner_)(terms))
            values.push_back(evaluate(term));
        return values;
    }

    /// What the broken soft constraints of each name cost.
    [[nodiscard]] std::map<std::string, Value> penalties() const {
        std::map<std::string, Value> totals;
        if (!*this) return totals;
        for (const auto& [name, costs] : *penalties_) {
            for (const Value cost : (*this)[costs]) totals[name] += cost;
        }
        return totals;
    }

  private:
    friend class Solutions;

    std::shared_ptr<detail::Builder> owner_;
    std::shared_ptr<const detail::Penalties> penalties_;
    detail::Assignment values_;
};

/// Finds solutions as a range-based `for` asks for them.
class Solutions {
  public:
    class Iterator {
      public:
        using difference_type = std::ptrdiff_t;
        using value_type = Result;

        explicit Iterator(Solutions& source) : source_(&source) {}

        const Result& operator*() const { return source_->last_; }
        bool operator==(std::default_sentinel_t /*end*/) const { return !source_->fresh_; }
        void operator++(int) { ++*this; }

        Iterator& operator++() {
            source_->advance();
            return *this;
        }

      private:
        Solutions* source_;
    };

    Iterator begin() {
        advance();
        return Iterator(*this);
    }

    static std::default_sentinel_t end() { return {}; }

    /// Whether all solutions have been given.
    [[nodiscard]] bool complete() const { return run_->complete(); }
    [[nodiscard]] Stats stats() const { return run_->stats(); }

  private:
    friend class Model;

    Solutions(std::shared_ptr<detail::Builder> owner,
              std::shared_ptr<const detail::Penalties> penalties, std::unique_ptr<detail::Run> run)
        : run_(std::move(run)) {
        last_.owner_ = std::move(owner);
        last_.penalties_ = std::move(penalties);
    }

    void advance() {
        std::optional<detail::Found> found = run_->next();
        fresh_ = found.has_value();
        last_.status = run_->status();
        last_.stats = run_->stats();
        last_.bound = run_->bound();
        if (found) {
            last_.objective = found->objective;
            last_.values_ = std::move(found->values);
        }
        if (last_.objective && last_.bound)
            last_.gap = detail::gap_between(*last_.objective, *last_.bound);
    }

    std::unique_ptr<detail::Run> run_;
    Result last_;
    bool fresh_ = false;
};

struct Count {
    std::uint64_t solutions = 0;
    bool complete = false;  ///< false if a limit cut the count short
    Stats stats;
};

/// The fixpoint before any search.
class Propagation {
  public:
    /// False if propagation failed.
    explicit operator bool() const { return fixpoint_->consistent(); }

    /// What the term can still take, as sorted ranges with both ends included.
    std::vector<std::pair<Value, Value>> operator[](const Expr& term) const {
        const auto [set, view] = fixpoint_->values_of(detail::Operands(owner_)(term));
        std::vector<std::pair<Value, Value>> ranges;
        if (detail::magnitude(view.scale) > 1) {
            detail::check_limit(detail::size_of(set), detail::kMaxNodes,
                                "separate values in one domain");
        }
        for (const detail::Range range : detail::image(view, set))
            ranges.emplace_back(range.low, range.high);
        return ranges;
    }

  private:
    friend class Model;

    std::shared_ptr<detail::Builder> owner_;
    std::shared_ptr<detail::Fixpoint> fixpoint_;
};

}  // namespace bimodal
