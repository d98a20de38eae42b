"""The vocabulary: spaces, stages, quantities, families and clip conventions."""
