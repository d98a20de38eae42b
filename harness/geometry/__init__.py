"""Geometric types: what each value in a shader is, and in which space. docs/types.md explains."""
