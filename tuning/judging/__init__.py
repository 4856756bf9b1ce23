"""What runs show: evaluations, comparisons, their statistics and their tables."""
