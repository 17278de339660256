"""What can be learned from a result, or from many."""
