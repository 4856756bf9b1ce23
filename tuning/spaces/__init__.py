"""The parameters that a landscape or a study varies, with their ranges."""
