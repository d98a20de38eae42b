"""Some cases hold a spec, but they are wrong on purpose, and test_cases.py runs them."""

collect_ignore_glob = ["*.vert"]
