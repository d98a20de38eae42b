"""Judging captured outputs, and nothing else."""
