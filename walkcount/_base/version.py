"""The release. The build reads it here, since installed metadata goes stale in a clone."""

VERSION = "0.3.0"
