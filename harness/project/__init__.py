"""Finding the shaders of a project, and reading its configuration."""
