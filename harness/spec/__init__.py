"""A shader file and its declaration, read into a Spec."""
