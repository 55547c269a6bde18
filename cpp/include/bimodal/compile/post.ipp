// Posts the propagators of each constraint that is not linear.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/compile/decompose.hpp"
#include "bimodal/constraints/all_different/inverse.hpp"
#include "bimodal/constraints/all_different/post.hpp"
#include "bimodal/constraints/arithmetic/arithmetic.hpp"
#include "bimodal/constraints/arithmetic/function_table.hpp"
#include "bimodal/constraints/arithmetic/quadratic.hpp"
#include "bimodal/constraints/counting/cardinality.hpp"
#include "bimodal/constraints/extension/table.hpp"
#include "bimodal/constraints/logic/disjunction.hpp"
#include "bimodal/constraints/logic/equality.hpp"
#include "bimodal/constraints/logic/lex.hpp"
#include "bimodal/constraints/logic/membership.hpp"
#include "bimodal/constraints/routing/circuit.hpp"
#include "bimodal/constraints/scheduling/cumulative.hpp"

namespace bimodal::detail {

/// Takes primitives over the store's variables.
class PrimitivePoster {
  public:
    PrimitivePoster(Engine& engine, View truth)
        : engine_(engine), truth_(truth), distinct_(engine) {}

    void post(Primitive primitive) {
        Views& args = primitive.args;
        const View result = primitive.result;
        const auto half = args.begin() + length(args) / 2;
        switch (primitive.op) {
            case Op::Or:
                engine_.post<Disjunction>(engine_.store(), std::move(args), result);
                return;
            case Op::Times: return post_product(args[0], args[1], result);
            case Op::Power:
                engine_.post<PowerBounds>(args[0], args[1], result);
                engine_.post<FunctionTable>(power, args[0], args[1], result, kPowerPairs);
                return;
            case Op::Abs: engine_.post<Absolute>(args[0], result); return;
            case Op::Max: engine_.post<Maximum>(std::move(args), result); return;
            case Op::Element: return post_element(primitive);
            case Op::Member:
                engine_.post<MemberIff>(args[0].var,
                                        preimage(args[0], ranges_in(*primitive.constants)), result);
                return;
            case Op::AllDifferent:
                return distinct_.post({std::move(args), primitive.constants ? *primitive.constants
                                                                            : std::vector<Value>()},
                                      static_cast<Algorithm>(primitive.option));
            case Op::Cardinality: return post_cardinality(primitive);
            case Op::Inverse: engine_.post<InverseChannel>(std::move(args)); return;
            case Op::Circuit:
                if (args.empty()) return;
                engine_.post<NoSubtour>(args);
                engine_.post<StronglyConnected>(args);
                return;
            case Op::Table: engine_.post<Table>(args, columns_of(primitive)); return;
            case Op::LexLessEqual:
                engine_.post<LexLessEqual>(Views(args.begin(), half), Views(half, args.end()));
                return;
            case Op::Cumulative: return post_cumulative(args);
            default:
                engine_.post<FunctionTable>(division(primitive.op), args[0], args[1], result,
                                            Decomposer::kSmallPairs);
        }
    }

  private:
    static constexpr Size kPowerPairs = 4096;

    void post_product(const View& x, const View& y, const View& product) {
        if (x.var == y.var) {
            engine_.post<Quadratic>(x, y, product);
        } else {
            engine_.post<Product>(x, y, product);
        }
    }

    void post_element(const Primitive& element) {
        const Views& args = element.args;
        if (!element.constants) {
            engine_.post<VariableElement>(Views(args.begin() + 1, args.end()), args[0],
                                          element.result);
            return;
        }
        auto& ranked = arrays_[element.constants.get()];
        if (!ranked)
            ranked = std::make_shared<RankedValues>(*element.constants, engine_.store().watchdog());
        engine_.post<ConstantElement>(ranked, args[0], element.result);
    }

    std::shared_ptr<const TableColumns> columns_of(const Primitive& table) {
        const Index arity = length(table.args);
        auto& columns = tables_[{table.constants.get(), arity}];
        if (columns) return columns;
        columns = std::make_shared<TableColumns>();
        std::vector<Value> entries;
        for (Index t = 0; t < arity; ++t) {
            entries.clear();
            for (Index k = t; k < length(*table.constants); k += arity)
                entries.push_back((*table.constants)[k]);
            columns->emplace_back(entries, engine_.store().watchdog());
        }
        return columns;
    }

    void post_cardinality(Primitive& cardinality) {
        if (!cardinality.constants) return;
        const std::vector<Value>& packed = *cardinality.constants;
        std::map<Value, Quota> by_value;
        Index term_count = length(cardinality.args);
        for (Index k = 0; k < length(packed); k += 4) {
            Quota& quota =
                by_value.try_emplace(packed[k], Quota{packed[k], {0, kMaxValue}, {}}).first->second;
            quota.times = {std::max(quota.times.low, packed[k + 1]),
                           std::min(quota.times.high, packed[k + 2])};
            if (packed[k + 3] == kNone) continue;
            --term_count;
            const View count = cardinality.args[packed[k + 3]];
            if (quota.count) engine_.post<EqualIff>(*quota.count, count, truth_);
            quota.count = count;
        }
        std::vector<Quota> quotas;
        quotas.reserve(by_value.size());
        for (const auto& entry : by_value) quotas.push_back(entry.second);
        cardinality.args.resize(term_count);
        engine_.post<Cardinality>(std::move(cardinality.args), std::move(quotas));
    }

    void post_cumulative(const Views& args) {
        const Index count = length(args) / 3;
        std::vector<Cumulative::Task> tasks(count);
        for (Index t = 0; t < count; ++t)
            tasks[t] = {args[t], args[count + t], args[2 * count + t]};
        engine_.post<Cumulative>(std::move(tasks), args.back());
    }

    Engine& engine_;
    View truth_;
    AllDifferentPoster distinct_;
    std::map<const void*, std::shared_ptr<RankedValues>> arrays_;
    std::map<std::pair<const void*, Index>, std::shared_ptr<TableColumns>> tables_;
};

}  // namespace bimodal::detail
