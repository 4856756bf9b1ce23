"""MATLAB's and Octave's `.fis` files."""
