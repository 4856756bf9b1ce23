"""Tuning studies: their recipe, samplers, journal on disk and verdict."""
