"""One module for each kind of file, and the steps they share. Each ends in named cells."""
