#include <bimodal/bimodal.hpp>
#include <iostream>

int main() {
    constexpr int kSize = 8;
    bimodal::Model model;
    const bimodal::Exprs queens = model.int_vars(kSize, 0, kSize - 1);
    for (const int slope : {0, 1, -1}) {
        bimodal::Exprs lines;
        for (int row = 0; row < kSize; ++row) lines.push_back(queens[row] + slope * row);
        model.add(bimodal::all_different(lines));
    }

    const bimodal::Result result = model.solve({.time_limit = 10});
    for (const bimodal::Value column : result[queens]) std::cout << column << ' ';
    std::cout << "is one of " << model.count().solutions << " solutions\n";
}
