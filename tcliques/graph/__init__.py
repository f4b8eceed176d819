"""A temporal graph on its way from rows to links: names, staging, the link model and the sweep."""
