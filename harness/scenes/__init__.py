"""Seeded matrices and vertices, family by family."""
