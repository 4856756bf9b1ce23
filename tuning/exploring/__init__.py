"""How the cost moves when a controller changes."""
