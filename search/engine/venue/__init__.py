"""What the engine adds for rooms, links, overlapping periods and daily limits."""
