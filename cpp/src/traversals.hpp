// The traversals that Python offers. They are apart from the bindings, to be compiled for speed.
#pragma once

#include <vector>

#include "bimodal/graph/byte_matrix.hpp"
#include "bimodal/graph/forests.hpp"
#include "bimodal/graph/partially_complemented.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::python {

template <class Source>
struct Traversals {
    const Source& graph;
    detail::Strategy strategy;
    detail::Watchdog& watchdog;

    [[nodiscard]] detail::Forest forest(bool depth_first, detail::Vertex root) const;
    [[nodiscard]] std::vector<detail::Index> strong_components() const;
    [[nodiscard]] std::vector<detail::Index> weak_components() const;
    [[nodiscard]] std::vector<detail::Vertex> matching() const;
};

}  // namespace bimodal::python
