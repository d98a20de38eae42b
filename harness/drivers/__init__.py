"""Program and arrays in, arrays out. The only package that touches GL."""
