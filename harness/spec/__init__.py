"""A spec's TOML, read into a Spec."""
