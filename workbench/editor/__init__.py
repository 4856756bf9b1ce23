"""What the controller editor knows and computes. Nothing here draws."""
