from tests.support.daemon import broker, dice  # noqa: F401
