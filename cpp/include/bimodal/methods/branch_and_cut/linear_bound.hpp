// Bounds the cost by the linear relaxation. The simplex only suggests multipliers: they are
// rounded, the rows are added up in integers, and that one inequality does all the pruning.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/engine/engine.hpp"
#include "bimodal/engine/index_set.hpp"
#include "bimodal/engine/store.hpp"
#include "bimodal/lp/first_order.hpp"
#include "bimodal/lp/simplex.hpp"
#include "bimodal/methods/branch_and_cut/cuts/point.hpp"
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

    /// As the simplex has it, but with each row known by a number that outlasts its removal.
    struct Basis {
        std::vector<DualSimplex::Basic> basics;
        std::vector<Index> tight_rows;
    };

    LinearBound(Relaxation relaxation, Store& store);

    /// Solves the relaxation, adding the rows and cuts that it breaks, and prunes by it.
    Verdict tighten(const std::optional<View>& cost, std::int64_t work_limit);

    /// The same at the root, before any cuts are kept, by some steps of a first-order method.
    /// Returns false on failure.
    bool tighten_roughly(const View& cost, std::int64_t work);
    [[nodiscard]] std::int64_t rough_steps() const { return rough_.steps(); }

    /// Prunes by an inequality that was found earlier. Returns false on failure.
    bool apply(const Inequality& inequality, const std::optional<View>& cost);

    /// Also carries changes between the columns that have several ways and their own variables.
    bool propagate(Engine& engine) {
        return engine.propagate() && channel() && engine.propagate() && channel() &&
               engine.propagate();
    }

    [[nodiscard]] const Inequality& inequality() const { return inequality_; }
    [[nodiscard]] Index column_count() const { return length(relaxation_.columns); }
    [[nodiscard]] std::span<const Index> open_columns() const { return open_.members(); }
    [[nodiscard]] Range bounds(Index column) const;

    [[nodiscard]] Value cost(Index column) const { return relaxation_.columns[column].cost; }
    /// Of the last solution.
    [[nodiscard]] double value(Index column) const { return values_[column]; }
    [[nodiscard]] double objective() const { return objective_; }

    [[nodiscard]] std::int64_t solve_count() const { return solve_count_; }
    /// The least cost that the last inequality with a cost allowed.
    [[nodiscard]] Value proved() const { return proved_; }
    /// The values by variable, where it is whole.
    void read_whole_values(std::vector<Value>& values) const;

    /// Whether it says that some variable has a value.
    [[nodiscard]] bool is_a_choice(Index column) const {
        return relaxation_.columns[column].way_count > 0;
    }
    /// Under these values of the store's variables.
    [[nodiscard]] Value value_in(std::span<const Value> solution, Index column) const {
        const Relaxation::Column& own = relaxation_.columns[column];
        const auto is_taken = [&](Relaxation::Way way) { return solution[way.var] == way.value; };
        return own.way_count == 0 ? solution[own.var]
                                  : std::ranges::count_if(relaxation_.ways_of(own), is_taken);
    }
    /// `column <= value`, for a column that is not fixed.
    [[nodiscard]] Atom at_most(Index column, Value value) const;

    /// From a parent's basis a node takes fewer pivots than from that of the last node.
    Basis save_basis();
    void restore(const Basis& basis);
    /// Of the cuts that are kept for good, because some saved basis has needed them.
    [[nodiscard]] std::int64_t saved_entries() const { return saved_entries_; }

    /// An estimate of how much the bound would rise with the column in this range.
    double probe(Index column, Range range, std::int64_t work_limit);

    // For cuts, at the root.
    [[nodiscard]] Point point() const { return {values_, root_}; }
    [[nodiscard]] std::span<const Relaxation::Tour> tours() const { return relaxation_.tours; }
    /// Those that the model gave, whether or not the simplex has them.
    [[nodiscard]] std::span<const Relaxation::Row* const> stated_rows() const { return stated_; }
    [[nodiscard]] Index row_count() const { return length(active_); }
    [[nodiscard]] const Relaxation::Row& row(Index k) const { return rows_[active_[k]].exact; }
    [[nodiscard]] bool is_cut(Index k) const {
        return std::cmp_greater_equal(active_[k], model_rows_);
    }
    /// By row: what adds up to the row of the tableau in which this column is basic.
    void read_tableau_row(Index column, std::vector<double>& multipliers) {
        simplex_.basis_row(column, multipliers);
    }
    void add_cut(Cut cut);
    void drop_slack_cuts();
    /// The present cuts are never forgotten.
    void keep_cuts() { model_rows_ = rows_.size(); }

  private:
    static constexpr Index kRoundsToRetire = 20;

    struct Row {
        Relaxation::Row exact;
        bool active = false;
        bool is_saved = false;  // a basis needs it
        Index slack_rounds = 0;
        std::optional<float> weight = std::nullopt;  // of its slack, if the basis to restore has it
    };

    bool channel();
    void read_bounds();
    void read_values();
    void pass_on_bounds(Index column);
    void sift_columns();
    bool wake_columns();
    void activate(Index row);
    void retire_slack_rows(Index patience, Index fewest);
    bool add_broken_rows();
    bool add_tour_cuts(const Relaxation::Tour& tour);
    void add_up(std::span<const Index> rows, std::span<const double> multipliers, bool with_cost);

    Relaxation relaxation_;
    Store& store_;
    DualSimplex simplex_;
    FirstOrder rough_;
    std::deque<Row> rows_;
    std::vector<const Relaxation::Row*> stated_;
    std::vector<Index> active_;    // in the simplex's order
    std::vector<Index> optional_;  // the rows that come and go
    IndexSet open_;                // columns that were not fixed at the last look
    std::vector<Range> known_;     // their bounds then
    std::vector<Range> root_;
    std::vector<char> is_asleep_;  // the simplex holds it at 0, whatever its bounds
    Index asleep_count_ = 0;
    bool is_unfinished_ = false;
    bool has_counted_ = false;  // the long rows have once held without the short ones
    std::vector<double> values_;
    Inequality inequality_;
    double objective_ = 0;
    double cutoff_ = 0;
    Value proved_ = -kMaxValue;
    std::int64_t solve_count_ = 0;
    std::int64_t saved_entries_ = 0;
    std::size_t model_rows_ = 0;  // the later ones are cuts
};

}  // namespace bimodal::detail
