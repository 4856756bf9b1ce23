"""Kendall and Hussin's hyper-heuristic, and its thirteen heuristics."""
