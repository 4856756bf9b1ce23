"""The app and the `fwb` command."""

import fuzzy.support.packages  # noqa: F401
