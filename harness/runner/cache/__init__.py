"""Results that are kept between runs of the command, and used while all that they rest on holds."""
