"""numpy values with error bounds. Knows no GL and no shader text. See docs/bounds.md."""
