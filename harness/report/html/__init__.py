"""A run, or a comparison of two, as one self-contained HTML file."""

from .page import render

__all__ = ["render"]
