from tests.support.jack import jack  # noqa: F401
