"""Results as data: storage, merging and comparison."""
