"""fuzzylite's `.fll` files."""
