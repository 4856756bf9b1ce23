"""A `.py` script that evaluates a controller with scikit-fuzzy."""
