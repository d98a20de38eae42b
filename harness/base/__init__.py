"""What every layer uses: errors, files, array types and the settings of a run."""
