"""One module for each file format, and `detection` to choose among them."""
