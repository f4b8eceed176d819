"""The time axis, with its spellings, zones and bins."""
