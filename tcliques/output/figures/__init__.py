"""The matplotlib code behind `tcliques.output.figures.paper`."""
