"""Pais and Amaral's tabu search, and its table of Kempe chains."""
