// Solves with Gecode the model that gecode.py writes to standard input, and prints the outcome.
#include <algorithm>
#include <chrono>
#include <fstream>
#include <gecode/int.hh>
#include <gecode/search.hh>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Numbers = std::vector<int>;

Numbers read_numbers() {
    std::size_t count = 0;
    std::cin >> count;
    Numbers numbers(count);
    for (int& number : numbers) std::cin >> number;
    return numbers;
}

struct Relation {
    std::string name;
    Numbers terms;  // variable, scale and offset of each argument, and then of the result
    Numbers constants;
};

struct Description {
    Description() {
        const Numbers settings = read_numbers();
        count_all = settings[0] != 0;
        first_fail = settings[1] != 0;
        sums = settings[2] != 0 ? Gecode::IPL_DOM : Gecode::IPL_BND;
        minimised = settings[3];
        milliseconds = settings[4];
        domains.resize(settings[5]);
        for (Numbers& ends : domains) ends = read_numbers();
        shown = read_numbers();
        for (std::string name; std::cin >> name;)
            relations.push_back({name, read_numbers(), read_numbers()});
    }

    bool count_all;
    bool first_fail;
    Gecode::IntPropLevel sums;
    int minimised;
    int milliseconds;
    std::vector<Numbers> domains;
    Numbers shown;
    std::vector<Relation> relations;
};

class Problem : public Gecode::Space {
  public:
    explicit Problem(const Description& description) {
        Gecode::IntVarArgs all;
        for (const Numbers& ends : description.domains) {
            // NOLINTNEXTLINE(*-c-arrays): Gecode takes ranges in no other form
            const auto* ranges = reinterpret_cast<const int (*)[2]>(ends.data());
            all << Gecode::IntVar(*this, Gecode::IntSet(ranges, static_cast<int>(ends.size() / 2)));
        }
        for (const Relation& relation : description.relations)
            post(all, relation, description.sums);
        Gecode::IntVarArgs branched;
        for (const int x : description.shown) branched << all[x];
        shown = Gecode::IntVarArray(*this, branched);
        cost = all[std::max(description.minimised, 0)];
        branch(*this, shown,
               description.first_fail ? Gecode::INT_VAR_SIZE_MIN() : Gecode::INT_VAR_NONE(),
               Gecode::INT_VAL_MIN());
    }

    Problem(Problem& other) : Space(other) {
        shown.update(*this, other.shown);
        cost.update(*this, other.cost);
    }

    Space* copy() override { return new Problem(*this); }

    void constrain(const Space& best) override {
        rel(*this, cost, Gecode::IRT_LE, static_cast<const Problem&>(best).cost.val());
    }

    Gecode::IntVarArray shown;
    Gecode::IntVar cost;

  private:
    void post(const Gecode::IntVarArgs& all, const Relation& relation, Gecode::IntPropLevel sums) {
        Gecode::IntVarArgs variables;
        Gecode::IntArgs scales;
        Gecode::IntArgs offsets;
        int constant = 0;
        const Numbers& terms = relation.terms;
        const std::size_t result = terms.size() - 3;
        for (std::size_t k = 0; k < result; k += 3) {
            variables << all[terms[k]];
            scales << terms[k + 1];
            offsets << terms[k + 2];
            constant += terms[k + 2];
        }
        if (relation.name == "all_different") {
            post_distinct(variables, offsets);
        } else if (relation.name == "global_cardinality") {
            post_cardinality(variables, relation.constants);
        } else if (relation.name == "sum") {
            linear(*this, scales << -1, variables << all[terms[result]], Gecode::IRT_EQ, -constant,
                   sums);
        } else if (relation.name == "at_most_zero" && terms[result] == 0) {
            linear(*this, scales, variables, terms.back() == 1 ? Gecode::IRT_LQ : Gecode::IRT_GR,
                   -constant);
        } else {
            throw std::invalid_argument(relation.name + " is not translated for Gecode");
        }
    }

    /// Gecode refuses a variable that is there twice, so the second time is a copy.
    void post_distinct(Gecode::IntVarArgs variables, const Gecode::IntArgs& offsets) {
        unshare(*this, variables, Gecode::IPL_DOM);
        if (std::all_of(offsets.begin(), offsets.end(), [](int offset) { return offset == 0; })) {
            distinct(*this, variables, Gecode::IPL_DOM);
        } else {
            distinct(*this, offsets, variables, Gecode::IPL_DOM);
        }
    }

    void post_cardinality(const Gecode::IntVarArgs& variables, const Numbers& quotas) {
        Gecode::IntArgs values;
        Gecode::IntSetArgs times;
        for (std::size_t k = 0; k < quotas.size(); k += 4) {
            values << quotas[k];
            times << Gecode::IntSet(quotas[k + 1], quotas[k + 2]);
        }
        count(*this, variables, times, values, Gecode::IPL_DOM);
    }
};

long peak_kb() {
    std::ifstream status("/proc/self/status");
    long kb = 0;
    for (std::string word; status >> word && word != "VmHWM:";) {
    }
    status >> kb;
    return kb;
}

template <template <class> class Engine>
void solve(const Description& description) {
    const auto start = std::chrono::steady_clock::now();
    Gecode::Search::TimeStop stop(description.milliseconds);
    Gecode::Search::Options options;
    options.stop = &stop;
    Problem problem(description);
    Engine<Problem> engine(&problem, options);
    std::unique_ptr<Problem> last;
    long solutions = 0;
    while (Problem* found = engine.next()) {
        last.reset(found);
        ++solutions;
        if (!description.count_all && description.minimised < 0) break;
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    std::cout << R"({"seconds": )" << seconds.count() << R"(, "finished": )" << std::boolalpha
              << !engine.stopped() << R"(, "failures": )" << engine.statistics().fail
              << R"(, "solutions": )" << solutions << R"(, "peak_kb": )" << peak_kb();
    if (last && description.minimised >= 0) std::cout << R"(, "objective": )" << last->cost.val();
    std::cout << R"(, "values": )" << (last ? "[" : "null");
    for (int k = 0; last && k < last->shown.size(); ++k)
        std::cout << (k == 0 ? "" : ", ") << last->shown[k].val();
    std::cout << (last ? "]}\n" : "}\n");
}

}  // namespace

int main() {
    const Description description;
    if (description.minimised < 0) {
        solve<Gecode::DFS>(description);
    } else {
        solve<Gecode::BAB>(description);
    }
}
