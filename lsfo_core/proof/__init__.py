"""What no solution can beat."""
