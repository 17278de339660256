"""How kernels are compiled and run: vector lanes, the thread pool, batches."""
