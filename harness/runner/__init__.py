"""The runner, the worker processes, and the tasks that they carry out."""
