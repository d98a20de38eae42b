"""The glsl-harness command."""
