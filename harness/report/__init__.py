"""Records and comparisons, as people and other tools read them."""
