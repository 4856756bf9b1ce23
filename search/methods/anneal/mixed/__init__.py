"""Annealing with rooms, links, overlapping periods and daily limits, by a mix of five kinds of move."""
