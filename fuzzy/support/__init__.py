"""What is not about fuzzy logic: errors, compiling, reading and writing files, and the version."""
