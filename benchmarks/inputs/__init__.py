"""What the benchmarks read: the public data, and data that is made from a seed."""
