"""A table of inputs and wanted outputs as a target."""
