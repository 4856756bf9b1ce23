"""Sequential construction, and the repair that finishes one that is stuck."""
