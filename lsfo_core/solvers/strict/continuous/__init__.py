"""The engine for free centres, which may stand anywhere: Lloyd's algorithm with penalties."""
