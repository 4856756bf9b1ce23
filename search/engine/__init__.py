"""What every method works with: flat arrays, incremental costs, moves, random numbers and the clock."""
