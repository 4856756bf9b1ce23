"""The parts of the annealer, which search/methods/anneal.py puts together."""
