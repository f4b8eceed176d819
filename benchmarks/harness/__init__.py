"""What every benchmark uses: timed jobs, the earlier release, and the table of goals."""
