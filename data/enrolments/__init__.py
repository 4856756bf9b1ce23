"""Who sits which exam: read from any usual file, written, or generated."""
