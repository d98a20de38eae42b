"""A vertex shader together with its later stages. docs/programs.md explains."""
