// Which expressions a model uses. The others constrain nothing.
#pragma once

#include "bimodal/model/model_data.hpp"

namespace bimodal::detail {

/// Calls `visit` with the definition of each node that `is_used` accepts. It goes from the top
/// down, so a visit may bring the arguments into use.
template <class IsUsed, class Visit>
void for_each_used_definition(const ModelData& model, IsUsed is_used, Visit visit) {
    for (VarId node = length(model.nodes) - 1; node > 0; --node) {
        const Relation* definition = model.definition_of(node);
        if (definition != nullptr && is_used(node)) visit(*definition);
    }
}

}  // namespace bimodal::detail
