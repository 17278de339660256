"""The one error that is meant to be read by the person who caused it."""


class InputError(ValueError):
    """Data or settings that cannot be used. The message is a plain sentence naming the cause."""
