"""What can keep the mock from starting. Each message is one line that names the cause."""


class SettingsError(ValueError):
    """A setting is wrong."""


class ListenError(Exception):
    """The address cannot be listened on."""
