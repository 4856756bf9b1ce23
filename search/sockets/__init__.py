"""The decisions that a controller can take in a search, a file for each."""
