"""Tables in, prepared matrices out, and results written back."""
