"""Arithmetic on values that carry error bounds. It knows no GL. See docs/bounds.md."""
