// Writes solutions in FlatZinc's output format.
#pragma once

#include <string>
#include <vector>

#include "bimodal/model/evaluate.hpp"

namespace bimodal::detail::flatzinc {

struct Output {
    std::string name;
    Views terms;
    std::vector<Range> axes;  // none for a single variable
    bool boolean = false;
};

inline std::string format_solution(const ModelData& model, const std::vector<Output>& outputs,
                                   const Assignment& values) {
    Evaluator evaluate(model, values);
    std::string text;
    for (const Output& output : outputs) {
        text += output.name + " = ";
        if (!output.axes.empty()) {
            text += "array" + std::to_string(output.axes.size()) + "d(";
            for (const Range axis : output.axes)
                text += std::to_string(axis.low) + ".." + std::to_string(axis.high) + ", ";
            text += '[';
        }
        for (const View& term : output.terms) {
            if (&term != output.terms.data()) text += ", ";
            text += !output.boolean       ? std::to_string(evaluate(term))
                    : evaluate(term) == 0 ? "false"
                                          : "true";
        }
        text += output.axes.empty() ? ";\n" : "]);\n";
    }
    return text + "----------\n";
}

}  // namespace bimodal::detail::flatzinc
