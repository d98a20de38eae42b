"""Each folder is a project, which test_cases_of_search.py copies and checks. Some are wrong."""

collect_ignore_glob = ["*"]
