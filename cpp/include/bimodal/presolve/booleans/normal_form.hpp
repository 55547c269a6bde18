// What the passes that recover structure read, and what they strike out.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/implications.hpp"

namespace bimodal::detail {

/// Of a simplified model. Each reading is made when a pass first asks for it, and holds until the
/// model changes. A pass may add to the model as it goes, and then calls `commit`.
class NormalForm {
  public:
    NormalForm(FlatModel& model, Keeps wanted, Watchdog& own)
        : flat(model), keeps(wanted), watchdog(own) {}

    FlatModel& flat;
    const Keeps keeps;
    Watchdog& watchdog;

    const Uses& uses() { return uses_ ? *uses_ : uses_.emplace(flat, keeps, watchdog); }
    const Indicators& indicators() {
        return indicators_ ? *indicators_ : indicators_.emplace(flat);
    }
    BooleanCounts& counts() { return counts_ ? *counts_ : counts_.emplace(flat, uses(), watchdog); }

    const std::vector<Implication>& implications() {
        if (!implications_)
            implications_ =
                ImplicationReader(flat, watchdog).read([&]() -> auto& { return counts(); });
        return *implications_;
    }

    /// The pass has stated it in another way.
    void strike(Source source) {
        std::vector<bool>& marks = source >= 0 ? struck_linears_ : struck_primitives_;
        const Index k = source >= 0 ? source : ~source;
        if (k >= length(marks)) marks.resize(2 * k + 1);
        marks[k] = true;
    }

    void strike(const BooleanCount& count) {
        for (const Source source : count.sources) {
            if (is_struck(source)) continue;
            strike(source);
            if (const VarId total = counts().total_of(source); total != kNone) {
                FlatLinear sum = flat.linears[source];
                sum.part = total;
                flat.leave_to_postsolve(std::move(sum));
            }
        }
    }

    [[nodiscard]] bool is_struck(Source source) const {
        const std::vector<bool>& marks = source >= 0 ? struck_linears_ : struck_primitives_;
        const Index k = source >= 0 ? source : ~source;
        return k < length(marks) && marks[k];
    }

    void commit() {
        erase_marked(flat.linears, std::exchange(struck_linears_, {}));
        erase_marked(flat.primitives, std::exchange(struck_primitives_, {}));
        implications_.reset();
        counts_.reset();
        indicators_.reset();
        uses_.reset();
    }

  private:
    std::optional<Uses> uses_;
    std::optional<Indicators> indicators_;
    std::optional<BooleanCounts> counts_;
    std::optional<std::vector<Implication>> implications_;
    std::vector<bool> struck_linears_;
    std::vector<bool> struck_primitives_;
};

}  // namespace bimodal::detail
