"""What a reader has to say about a file that it could read."""


class UnreadWarning(UserWarning):
    """A part of a file was left unread."""


class AssumptionWarning(UserWarning):
    """A file left something open, such as its encoding, and the reader settled it."""
