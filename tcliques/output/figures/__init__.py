"""The matplotlib code behind `tcliques.output.plots`."""
