"""The error that a user can act on."""


class CtgdbError(Exception):
    """A mistake or a state of affairs that the message explains. Commands print it without a traceback."""
