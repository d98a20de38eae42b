"""Working out a spec for a shader that has none. docs/types.md explains."""
