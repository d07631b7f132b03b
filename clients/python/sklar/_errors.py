"""What a session raises and warns of."""


class Error(Exception):
    """A fault in a script, a call or its data, or a session that has ended. The text has the cause and the remedy."""

    __module__ = "sklar"


class UnknownName(Error, AttributeError):
    """A name or a field that is not there. It is an AttributeError too, for hasattr and getattr."""


class SklarWarning(UserWarning):
    """A result that may mislead."""

    __module__ = "sklar"
