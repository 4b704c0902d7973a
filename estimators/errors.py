"""What can go wrong before or during a walk. Each message is one line, fit to show a user."""


class SettingsError(ValueError):
    """The settings contradict each other or the method."""


class WalkError(Exception):
    """The network is one that this walk cannot measure."""
