"""Pictures of cliques, communities and scans, and the page to explore them on."""
