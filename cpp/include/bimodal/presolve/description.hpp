// What presolve made of a model, in its user's words.
#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "bimodal/presolve/counting_constraints.hpp"
#include "bimodal/presolve/presolve.hpp"

namespace bimodal {

struct Description {
    std::size_t variables = 0;  ///< that are left, helpers included
    std::size_t booleans = 0;   ///< of those, the ones with two values
    std::size_t parts = 0;      ///< that share no variable, and are solved apart
    bool infeasible = false;    ///< presolve alone has shown it
    std::map<std::string, std::size_t> constraints;  ///< how many there are of each name
    std::map<std::string, std::size_t> structures;   ///< likewise, such as "tour of 60 nodes"
};

namespace detail {

inline void describe_primitive(const Primitive& primitive, Description& description) {
    ++description.constraints[name_of(primitive.op)];
    const auto note = [&](const char* what, std::size_t size, const char* items) {
        ++description.structures[std::string(what) + " of " + std::to_string(size) + " " + items];
    };
    const std::size_t size = primitive.args.size();
    switch (primitive.op) {
        case Op::AllDifferent: return note("matching", size, "terms");
        case Op::Cardinality: return note("flow", counted_terms(size, primitive.values()), "terms");
        case Op::Circuit:
        case Op::Subcircuit: return note("tour", size, "nodes");
        case Op::NoOverlap: return note("machine", primitive.values()[0], "tasks");
        case Op::Cumulative: return note("resource", size / 3, "tasks");
        default: return;
    }
}

inline Description describe(const Presolved& presolved) {
    Description description;
    description.parts = presolved.parts().size();
    for (const Part& part : presolved.parts()) {
        if (part.flat.failed()) return {0, 0, 0, true, {}, {}};
        description.variables += part.zero();
        description.booleans += std::ranges::count_if(
            part.specs, [](const DomainSpec& spec) { return size_of(spec.values) == 2; });
        if (!part.flat.linears.empty())
            description.constraints["linear"] += part.flat.linears.size();
        for (const Primitive& primitive : part.flat.primitives)
            describe_primitive(primitive, description);
        if (part.costs.quadratic)
            ++description.structures["quadratic cost on an assignment of " +
                                     std::to_string(part.costs.quadratic->items.size())];
        for (const Transport& own : part.costs.transports)
            ++description.structures[std::string(own.is_objective ? "cost" : "budget") + " on " +
                                     (own.is_tour ? "a tour" : "an assignment") + " of " +
                                     std::to_string(own.item_count())];
    }
    return description;
}

}  // namespace detail

}  // namespace bimodal
