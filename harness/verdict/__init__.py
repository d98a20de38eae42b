"""Comparing captured outputs with the reference; shrinking and diagnosing a failure."""
