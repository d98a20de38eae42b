"""A shader's own code, executed by numpy for all cases at once. docs/bounds.md explains.

It gives the interval that GLSL allows a driver for every output. The data flow of glsl/flow.py
cannot serve for this: it has no numbers to end a loop by, and folds constants without rounding.
"""
