"""Records of runs, their comparison, and how both are shown."""
