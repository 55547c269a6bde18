// Bounds the cost by the linear relaxation. The simplex only suggests multipliers: they are
// rounded, the rows are added up in integers, and that one inequality does all the pruning.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/engine/index_set.hpp"
#include "bimodal/engine/store.hpp"
#include "bimodal/lp/simplex.hpp"
#include "bimodal/methods/branch_and_cut/cuts/tour_cuts.hpp"
#include "bimodal/post/relaxation/relaxation.hpp"

namespace bimodal::detail {

class LinearBound {
  public:
    enum class Verdict : std::uint8_t { Infeasible, Solved, Unfinished };

    /// scale * cost >= constant + the sum of each column times its reduced cost
    struct Inequality {
        Wide scale = 0;
        Wide constant = 0;
        std::vector<Wide> reduced;
    };

    LinearBound(Relaxation relaxation, Store& store);

    /// Solves the relaxation, adding the rows and cuts that it breaks, and prunes by it.
    Verdict tighten(const std::optional<View>& cost, std::int64_t work_limit);

    /// Prunes by an inequality that was found earlier. Returns false on failure.
    bool apply(const Inequality& inequality, const std::optional<View>& cost);

    /// Carries changes between the columns that have several ways and their own variables.
    bool channel();

    [[nodiscard]] const Inequality& inequality() const { return inequality_; }
    [[nodiscard]] Index column_count() const { return length(relaxation_.columns); }
    [[nodiscard]] std::span<const Index> open_columns() const { return open_.members(); }
    [[nodiscard]] Range bounds(Index column) const;

    /// Of the last solution.
    [[nodiscard]] double value(Index column) const { return values_[column]; }
    [[nodiscard]] double objective() const { return objective_; }

    /// The same by variable, where it is whole.
    void read_whole_values(std::vector<Value>& values) const;

    /// `column <= value`, for a column that is not fixed.
    [[nodiscard]] Atom at_most(Index column, Value value) const;

    /// An estimate of how much the bound would rise with the column in this range.
    double probe(Index column, Range range, std::int64_t work_limit);

  private:
    struct Row {
        Relaxation::Row exact;
        bool active = false;
        Index slack_rounds = 0;
    };

    void read_bounds();
    void activate(Index row);
    void retire_slack_rows();
    bool add_broken_rows();
    bool add_tour_cuts(const Relaxation::Tour& tour);
    void add_up(bool with_cost);

    Relaxation relaxation_;
    Store& store_;
    DualSimplex simplex_;
    std::vector<Row> rows_;
    std::vector<Index> active_;    // in the simplex's order
    std::vector<Index> optional_;  // the rows that come and go
    IndexSet open_;                // columns that were not fixed at the last look
    std::vector<Range> known_;     // their bounds then
    std::vector<Range> root_;
    std::vector<double> values_;
    Inequality inequality_;
    double objective_ = 0;
    double cutoff_ = 0;
    std::size_t model_rows_ = 0;  // the later ones are cuts
};

}  // namespace bimodal::detail
