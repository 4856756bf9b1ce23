"""What a design adds to a study: pruning the winner, and saying what it has learnt."""
