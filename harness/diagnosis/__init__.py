"""Naming a mistake, shrinking it to a simple case, and mending it."""
