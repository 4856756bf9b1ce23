"""Population annealing: `method.py` puts the parts together."""
