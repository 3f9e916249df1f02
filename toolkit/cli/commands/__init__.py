"""One module for each command; each has a function `register(app)`."""
