"""How work is compiled and run: numba kernels, SIMD vectors, threads, batches and HiGHS."""
