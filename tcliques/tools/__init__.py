"""Arrays, hashes, threads, kernels and the system. They know nothing of temporal graphs."""
