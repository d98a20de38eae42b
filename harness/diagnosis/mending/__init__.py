"""Finding the smallest edit that mends a shader, and proving it by running the edited shader."""
