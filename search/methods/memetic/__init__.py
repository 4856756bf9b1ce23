"""Abdullah, Turabieh and McCollum's memetic algorithm, and its nine neighbourhoods."""
