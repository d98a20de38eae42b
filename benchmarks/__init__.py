"""Speed and memory, as ratios within one run. docs/evidence.md gives the method."""
