"""What drudefit raises and warns."""


class InputError(ValueError):
    """Data or options that drudefit cannot use. The message names the cause and the fix."""


class DrudefitWarning(UserWarning):
    """Something was changed, or is doubtful, but the work went on."""
