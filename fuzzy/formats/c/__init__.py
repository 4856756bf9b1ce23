"""A controller as one file of C99, for a microcontroller or any other program."""
