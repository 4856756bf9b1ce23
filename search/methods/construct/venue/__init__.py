"""Construction and repair with rooms, links, overlapping periods and daily limits."""
