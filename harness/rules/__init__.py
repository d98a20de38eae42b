"""The rules: every kind of finding, with its level, its reason and its examples."""
