"""The failures that users see. Each message names its cause in one sentence or a few lines."""


class AntonError(Exception):
    """Any failure that the command reports without a traceback."""

    exit_status = 2


class InputError(AntonError, ValueError):
    """A file, option or command value cannot be used."""


class SetupError(AntonError):
    """A port, device, library or folder is missing or unusable."""


class NoSolutionError(AntonError):
    """No legal music fits the request."""

    exit_status = 1
