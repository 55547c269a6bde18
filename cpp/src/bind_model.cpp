// Building a model, a whole array at a time.
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>

#include "bimodal/constraints/all_different/algorithm.hpp"
#include "bimodal/model/evaluate.hpp"
#include "bimodal/model/storage.hpp"
#include "bimodal/presolve/global_kind.hpp"
#include "bimodal/run/search_terms.hpp"
#include "bindings.hpp"

namespace bimodal::python {
namespace {

/// The comparisons come first, in the order of `Comparison`. The last two ignore their second
/// operand.
enum class Binary : std::uint8_t {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    FloorDiv,
    Mod,
    TruncDiv,
    TruncMod,
    And,
    Or,
    Xor,
    Implies,
    Min,
    Max,
    Abs,
    Not
};
enum class Reduction : std::uint8_t { Sum, Min, Max, Any, All, CountDistinct };

View combine(Builder& builder, Binary op, const View& a, const View& b) {
    switch (op) {
        case Binary::Add: return builder.sum(std::array{a, b});
        case Binary::Sub: return builder.sum(std::array{a, b.negated()});
        case Binary::Mul: return builder.times(a, b);
        case Binary::FloorDiv: return builder.divide(Op::FloorDiv, a, b);
        case Binary::Mod: return builder.divide(Op::FloorMod, a, b);
        case Binary::TruncDiv: return builder.divide(Op::TruncDiv, a, b);
        case Binary::TruncMod: return builder.divide(Op::TruncMod, a, b);
        case Binary::And: return builder.all_of(std::array{a, b});
        case Binary::Or: return builder.any_of(std::array{a, b});
        case Binary::Xor: return builder.exactly_one_of(a, b);
        case Binary::Implies: return builder.implies(a, b);
        case Binary::Min: return builder.minimum(std::array{a, b});
        case Binary::Max: return builder.maximum(std::array{a, b});
        case Binary::Abs: return builder.absolute(a);
        case Binary::Not: return builder.negation(a);
        default: return builder.compare(a, static_cast<Comparison>(op), b);
    }
}

View reduce(Builder& builder, Reduction op, std::span<const View> terms) {
    switch (op) {
        case Reduction::Sum: return builder.sum(terms);
        case Reduction::Min: return builder.minimum(terms);
        case Reduction::Max: return builder.maximum(terms);
        case Reduction::Any: return builder.any_of(terms);
        case Reduction::CountDistinct: return builder.count_distinct(terms);
        default: return builder.all_of(terms);
    }
}

/// Fills an array from `make(k)`. A long one can be interrupted.
template <class T, class Make>
Array<T> tabulate(py::ssize_t count, Make make) {
    Array<T> results(count);
    T* out = results.mutable_data();
    for (py::ssize_t k = 0; k < count; ++k) {
        if (k % 65536 == 65535) check_signals();
        out[k] = make(k);
    }
    return results;
}

/// Row k of a sparse matrix gives the values of variable k.
Array<View> add_listed(Builder& builder, const Array<std::int64_t>& starts,
                       const Array<Value>& values) {
    return tabulate<View>(starts.size() - 1, [&](py::ssize_t k) {
        return builder.edit().add_variable(
            set_of(as_span(values).subspan(starts.at(k), starts.at(k + 1) - starts.at(k))));
    });
}

Array<View> add_masked(Builder& builder, const Array<bool>& mask) {
    ValueSet domain;
    return tabulate<View>(mask.shape(0), [&](py::ssize_t k) {
        const auto* row = reinterpret_cast<const std::uint8_t*>(mask.data()) + k * mask.shape(1);
        domain.clear();
        for (Value value = 0; value < mask.shape(1); ++value) {
            if (row[value] != 0) append(domain, {value, value});
        }
        return builder.edit().add_variable(domain);
    });
}

py::tuple describe(const ModelData& model, const Relation& relation) {
    std::vector<TermTuple> args;
    for (const View& arg : model.arguments_of(relation)) args.push_back(to_tuple(arg));
    const auto constants = model.constants_of(relation);
    return py::make_tuple(relation.op, args, std::vector(constants.begin(), constants.end()));
}

void bind_enums(py::module_& module) {
    // clang-format off
    py::enum_<Binary>(module, "Binary")
        .value("EQ", Binary::Eq).value("NE", Binary::Ne).value("LT", Binary::Lt)
        .value("LE", Binary::Le).value("GT", Binary::Gt).value("GE", Binary::Ge)
        .value("ADD", Binary::Add).value("SUB", Binary::Sub).value("MUL", Binary::Mul)
        .value("FLOORDIV", Binary::FloorDiv).value("MOD", Binary::Mod)
        .value("TRUNCDIV", Binary::TruncDiv).value("TRUNCMOD", Binary::TruncMod)
        .value("AND", Binary::And).value("OR", Binary::Or).value("XOR", Binary::Xor)
        .value("IMPLIES", Binary::Implies).value("MIN", Binary::Min).value("MAX", Binary::Max)
        .value("ABS", Binary::Abs).value("NOT", Binary::Not);
    py::enum_<Reduction>(module, "Reduction")
        .value("SUM", Reduction::Sum).value("MIN", Reduction::Min).value("MAX", Reduction::Max)
        .value("ANY", Reduction::Any).value("ALL", Reduction::All)
        .value("COUNT_DISTINCT", Reduction::CountDistinct);
    py::enum_<Parameter::Takes>(module, "Takes")
        .value("terms", Parameter::Terms).value("term", Parameter::Term)
        .value("counts", Parameter::Counts).value("values", Parameter::Values)
        .value("rows", Parameter::Rows).value("keyword", Parameter::Keyword)
        .value("choice", Parameter::Choice).value("truths", Parameter::Booleans)
        .value("presence", Parameter::Presence).value("number", Parameter::Number)
        .value("triples", Parameter::Triples).value("square", Parameter::Square);
    py::enum_<Op> operations(module, "Op");
    for (const GlobalKind& kind : global_kinds()) operations.value(name_of(kind.op), kind.op);
    operations
        .value("sum", Op::Sum).value("is_zero", Op::IsZero).value("at_most_zero", Op::AtMostZero)
        .value("any", Op::Or).value("times", Op::Times).value("floordiv", Op::FloorDiv)
        .value("mod", Op::FloorMod).value("abs", Op::Abs).value("maximum", Op::Max)
        .value("trunc_div", Op::TruncDiv).value("trunc_mod", Op::TruncMod)
        .value("element", Op::Element).value("offset", Op::Offset).value("holds", Op::Holds)
        .value("isin", Op::Member).value("count_distinct", Op::CountDistinct).value("load", Op::Load);
    py::enum_<Algorithm>(module, "Algorithm")
        .value("auto", Algorithm::Auto).value("classic", Algorithm::Classic)
        .value("comp", Algorithm::Comp).value("partial", Algorithm::Partial)
        .value("tuned", Algorithm::Tuned).value("regin", Algorithm::Regin)
        .value("zhang", Algorithm::Zhang).value("bounds", Algorithm::Bounds)
        .value("forward", Algorithm::Forward);
    // clang-format on
}

Argument to_argument(const Parameter& parameter, const py::handle& array) {
    const auto own = py::reinterpret_borrow<py::object>(array);
    return parameter.takes_terms() ? Argument{to_vector(Array<View>(own))}
                                   : Argument{{}, to_vector(Array<Value>(own))};
}

/// Of an array with one or two axes, where it lies. NumPy takes longer to make a column of records
/// contiguous than the solver takes to post it.
Views row_of(const py::array& terms, py::ssize_t row) {
    const py::ssize_t last = terms.ndim() - 1;
    const char* first = static_cast<const char*>(terms.data()) + row * terms.strides(0);
    Views views(terms.shape(last));
    for (py::ssize_t k = 0, stride = terms.strides(last); k < std::ssize(views); ++k)
        std::memcpy(&views[k], first + k * stride, sizeof(View));
    return views;
}

/// One constraint for each row of terms. Each other argument is an array, of terms or of integers
/// as its parameter takes, or a list with one for each row.
py::list make_globals(const std::string& name, py::handle terms, const py::tuple& others) {
    const bool is_ready = py::isinstance<py::array_t<View>>(terms);
    const py::array rows = is_ready ? py::reinterpret_borrow<py::array>(terms)
                                    : Array<View>(py::reinterpret_borrow<py::object>(terms));
    const GlobalKind& kind = *std::ranges::find(
        global_kinds(), name, [](const GlobalKind& own) { return name_of(own.op); });
    Arguments shared(kind.parameters.size());
    for (std::size_t k = 1; k < shared.size(); ++k) {
        if (!py::isinstance<py::list>(others[k - 1]))
            shared[k] = to_argument(kind.parameters[k], others[k - 1]);
    }
    py::list made;
    for (py::ssize_t row = 0; row < (rows.ndim() == 1 ? 1 : rows.shape(0)); ++row) {
        if (row % 1024 == 1023) check_signals();
        Arguments arguments = shared;
        arguments[0].terms = row_of(rows, row);
        for (std::size_t k = 1; k < shared.size(); ++k) {
            if (py::isinstance<py::list>(others[k - 1]))
                arguments[k] = to_argument(kind.parameters[k], py::list(others[k - 1])[row]);
        }
        made.append(kind.pack(arguments));
    }
    return made;
}

/// The constraint's name, and each argument with its parameter's name and what that takes.
py::tuple unpack(const Global& global) {
    const GlobalKind* kind = kind_of(global.op);
    py::list shown;
    if (kind == nullptr) {
        shown.append(py::make_tuple("truth", Parameter::Term, to_array(global.args)));
        return py::make_tuple("holds", shown);
    }
    for (const Argument& argument : kind->unpack(global)) {
        const Parameter& parameter = kind->parameters[shown.size()];
        const py::object array = parameter.takes_terms() ? py::object(to_array(argument.terms))
                                                         : to_array(argument.values);
        shown.append(py::make_tuple(parameter.name, parameter.takes, array));
    }
    return py::make_tuple(name_of(kind->op), shown);
}

void bind_globals(py::module_& module) {
    using Terms = const Array<View>&;
    using Values = const Array<Value>&;
    py::class_<Global>(module, "Global")
        .def(py::init([](int op, Terms args, Values constants, std::uint8_t option) {
            return Global{static_cast<Op>(op), to_vector(args), to_vector(constants), option};
        }))
        .def("parts",
             [](const Global& global) {
                 return py::make_tuple(static_cast<int>(global.op), to_array(global.args),
                                       to_array(global.constants), global.option);
             })
        .def_property(
            "condition", [](const Global& global) { return to_tuple(global.condition); },
            [](Global& global, const TermTuple& boolean) { global.condition = to_view(boolean); })
        .def("unpack", unpack);
    module.def("make_globals", make_globals);
}

void bind_changes(py::class_<Builder>& builder) {
    using Terms = const Array<View>&;
    builder
        .def("add_variables",
             [](Builder& self, const Array<Value>& lows, const Array<Value>& highs) {
                 self.data().check_room_for_nodes(lows.size());
                 return tabulate<View>(lows.size(), [&](py::ssize_t k) {
                     return self.edit().add_variable(Range{lows.data()[k], highs.data()[k]});
                 });
             })
        .def("add_variable",
             [](Builder& self, Value low, Value high) {
                 return to_tuple(self.edit().add_variable(Range{low, high}));
             })
        .def("add_listed", add_listed)
        .def("add_masked", add_masked)
        .def("combine",
             [](Builder& self, Binary op, const TermTuple& a, const TermTuple& b) {
                 return to_tuple(combine(self, op, to_view(a), to_view(b)));
             })
        .def("combine_arrays",
             [](Builder& self, Binary op, Terms a, Terms b) {
                 return tabulate<View>(a.size(), [&](py::ssize_t k) {
                     return combine(self, op, a.data()[k], b.data()[k]);
                 });
             })
        .def("reduce_rows",
             [](Builder& self, Reduction op, Terms rows) {
                 return tabulate<View>(rows.shape(0), [&](py::ssize_t k) {
                     return reduce(self, op,
                                   as_span(rows).subspan(k * rows.shape(1), rows.shape(1)));
                 });
             })
        .def("elements",
             [](Builder& self, Terms entries, Terms indices) {
                 return to_array(self.elements(as_span(entries), as_span(indices)));
             })
        .def("offsets",
             [](Builder& self, Terms i, Terms j, Value rows, Value columns) {
                 return tabulate<View>(i.size(), [&](py::ssize_t k) {
                     return self.offset(i.data()[k], j.data()[k], rows, columns);
                 });
             })
        .def("is_in",
             [](Builder& self, Terms terms, const Array<Value>& ends) {
                 return to_array(self.is_in(as_span(terms), union_of(ranges_in(as_span(ends)))));
             })
        .def("bin_loads",
             [](Builder& self, Terms bins, Terms sizes, Value count) {
                 return to_array(self.bin_loads(as_span(bins), as_span(sizes), count));
             })
        .def("reify",
             [](Builder& self, const Global& global) { return to_tuple(reify(self, global)); })
        .def("require",
             [](Builder& self, const TermTuple& boolean) { self.require(to_view(boolean)); })
        .def("require_all",
             [](Builder& self, Terms booleans) {
                 for (const View& boolean : as_span(booleans)) self.require(boolean);
             })
        .def("post",
             [](Builder& self, const py::list& globals) {
                 for (const py::handle global : globals) post(self, global.cast<const Global&>());
             })
        .def("distinguish_only",
             [](Builder& self, Terms variables) {
                 std::vector<Node>& nodes = self.edit().nodes;
                 for (Node& node : nodes)
                     node.kind = node.kind == Node::Variable ? Node::Helper : node.kind;
                 for (const View& x : as_span(variables)) nodes[x.var].kind = Node::Variable;
             })
        .def("drop_constraints_from",
             [](Builder& self, Index first) { self.edit().constraints.resize(first); })
        .def("aim_at",
             [](Builder& self, const TermTuple& term, bool maximise, const TermTuple& penalty) {
                 self.aim_at({to_view(term), maximise}, to_view(penalty));
             });
}

void bind_questions(py::class_<Builder>& builder) {
    builder.def("variable_count", [](const Builder& self) { return self.data().slot_count - 1; })
        .def("node_count", [](const Builder& self) { return self.data().nodes.size(); })
        .def("constraint_count", [](const Builder& self) { return self.data().constraints.size(); })
        .def("objective",
             [](const Builder& self) -> std::optional<std::pair<TermTuple, bool>> {
                 const std::optional<Objective>& objective = self.data().objective;
                 if (!objective) return std::nullopt;
                 return std::pair(to_tuple(objective->term), objective->maximise);
             })
        .def("variables",
             [](const Builder& self) {
                 Views variables;
                 for (VarId node = 1; node < length(self.data().nodes); ++node) {
                     if (self.data().definition_of(node) == nullptr) variables.push_back({node});
                 }
                 return to_array(variables);
             })
        .def("bounds",
             [](const Builder& self, const TermTuple& term) {
                 const Range bounds = self.data().bounds_of(to_view(term));
                 return std::pair(bounds.low, bounds.high);
             })
        .def("definition",
             [](const Builder& self, VarId node) -> std::optional<py::tuple> {
                 const Relation* definition = self.data().definition_of(node);
                 if (definition == nullptr) return std::nullopt;
                 return describe(self.data(), *definition);
             })
        .def("is_implication",
             [](const Builder& self, VarId node) {
                 return self.data().definition_of(node)->option == kWrittenAsImplication;
             })
        .def("constraint",
             [](const Builder& self, Index k) {
                 return describe(self.data(), self.data().constraints.at(k).relation);
             })
        .def("packed_constraint",
             [](const Builder& self, Index k) {
                 const Relation& relation = self.data().constraints.at(k).relation;
                 const auto args = self.data().arguments_of(relation);
                 const auto constants = self.data().constants_of(relation);
                 return Global{relation.op,
                               {args.begin(), args.end()},
                               {constants.begin(), constants.end()},
                               relation.option,
                               self.data().constraints[k].result};
             })
        .def("evaluate",
             [](const Builder& self, const Array<View>& terms, const Array<Value>& assignment) {
                 Evaluator evaluate(self.data(), as_span(assignment));
                 Array<Value> values(terms.size());
                 std::ranges::transform(as_span(terms), values.mutable_data(), std::ref(evaluate));
                 return values;
             })
        .def("with_constraints",
             [](const Builder& self, const std::vector<Index>& chosen) {
                 ModelData model = self.data();
                 model.constraints.clear();
                 for (const Index k : chosen)
                     model.constraints.push_back(self.data().constraints.at(k));
                 return Builder(std::move(model));
             })
        // It stays if it also says that a divisor or an index is valid.
        .def("drop_idle_objective", [](Builder& self) {
            const std::optional<Objective>& objective = self.data().objective;
            if (objective && !restricting_nodes(self.data())[objective->term.var])
                self.edit().objective.reset();
        });
}

}  // namespace

void bind_model(py::module_& module) {
    bind_enums(module);
    bind_globals(module);
    py::class_<Builder> builder(module, "Builder");
    builder.def(py::init<>())
        .def(py::init(
            [](const Array<Value>& stored) { return Builder(read_model(as_span(stored))); }))
        .def("store", [](const Builder& self) { return to_array(write_model(self.data())); });
    bind_changes(builder);
    bind_questions(builder);
}

}  // namespace bimodal::python
