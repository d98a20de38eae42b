"""One process for each driver, and the calls that cross to it."""
