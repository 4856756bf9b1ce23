"""Lint: what is valid in a controller, but probably not meant."""
