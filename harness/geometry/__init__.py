"""Geometric types: what each value in a shader is, and in which space. See docs/own-shaders.md."""
