def apply_policy(*a):
    pass
