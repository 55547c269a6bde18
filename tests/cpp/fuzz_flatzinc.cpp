// A libFuzzer target: any bytes are either refused with an error or solved. See CONTRIBUTING.md.
#include <cstddef>
#include <cstdint>
#include <sstream>

#include "bimodal/definitions.hpp"
#include "bimodal/flatzinc/driver.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    namespace flatzinc = bimodal::detail::flatzinc;
    flatzinc::Flags flags;
    flags.solution_limit = 3;
    flags.time_limit = 0.005;
    flags.free_search = size % 2 == 0;
    std::ostringstream output;
    try {
        flatzinc::Driver(flags, output, output).solve({reinterpret_cast<const char*>(data), size});
    } catch (const flatzinc::SyntaxError&) {
        return 0;
    } catch (const std::overflow_error&) {
        return 0;
    }
    return 0;
}
