"""The benchmarks, which `python -m benchmarks` runs. docs/performance.md says how to add one."""
