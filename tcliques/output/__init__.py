"""Everything that people see: text formats, progress, files and pictures."""
