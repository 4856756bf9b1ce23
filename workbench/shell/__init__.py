"""What every page stands on: navigation, state, background jobs, the guard and the shared pickers."""
