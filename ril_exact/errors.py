"""The errors that users see."""


class RilExactError(Exception):
    """Base of this package's errors. The message names the place and the remedy."""


class InputError(RilExactError, ValueError):
    """A file, an argument or the data cannot be used as given."""


class NumericalError(RilExactError, ArithmeticError):
    """The engine cannot evaluate these data to its stated accuracy."""
