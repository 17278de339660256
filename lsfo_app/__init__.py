"""What faces a person: the command line and the parts of the app."""
