// A hot propagator compiled twice: for any processor, and for those with BMI2 and AVX2, whose bit
// and shift instructions are much shorter.
#pragma once

#include <utility>

#include "bimodal/engine/engine.hpp"

namespace bimodal::detail {

#ifdef BIMODAL_X86
template <class P>
class WithAvx2 final : public P {
  public:
    using P::P;

    [[gnu::flatten]] BIMODAL_AVX2 bool propagate(Store& store) override {
        return P::propagate(store);
    }
};
#endif

template <class P, class... Arguments>
P& post_native(Engine& engine, Arguments&&... arguments) {
#ifdef BIMODAL_X86
    if (active_instruction_set != InstructionSet::Portable)
        return engine.post<WithAvx2<P>>(std::forward<Arguments>(arguments)...);
#endif
    return engine.post<P>(std::forward<Arguments>(arguments)...);
}

}  // namespace bimodal::detail
