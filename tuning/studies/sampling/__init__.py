"""Where a study meets Optuna. Importing Optuna is slow, so only a running study imports this folder."""
