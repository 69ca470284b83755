"""One function for each command. It takes a `Draft`, and returns the lines to add to it."""
