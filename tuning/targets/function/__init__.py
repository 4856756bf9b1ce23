"""A user's own cost function as a target. Their code only ever runs in worker processes."""
