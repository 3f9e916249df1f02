"""The exceptions that balpack raises."""


class BalpackError(ValueError):
    """Bad input. The message is one line that names the cause."""


class LimitError(BalpackError):
    """A request past a documented size limit."""


class InvalidPackingError(BalpackError):
    """A family that is not the packing it was said to be."""


class InternalError(RuntimeError):
    """Two parts of balpack contradict each other. It is a bug, never a result."""
