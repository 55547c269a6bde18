// The library is header-only, yet a project may compile its large parts once, in parallel.
#pragma once

// Marks the definitions in the .ipp files. By default `bimodal/definitions.hpp` includes them all.
// A build that defines BIMODAL_COMPILED makes each of them a unit of its own instead.
#ifdef BIMODAL_COMPILED
#define BIMODAL_DEFINITION
#else
#define BIMODAL_DEFINITION inline
#endif
