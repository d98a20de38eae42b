"""Joining a spec to the program that a driver makes of its shader."""
