"""One file for each sub-command, which holds the function of its name."""
