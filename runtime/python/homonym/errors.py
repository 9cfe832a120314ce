"""What the client raises."""


class Error(Exception):
    pass


class Refused(Error):
    """The request breaks a limit, or the token or the certificate is wrong. A repeat would not help."""


class Unavailable(Error):
    """No node gave an answer in time. A proposal may still win."""


class Busy(Error):
    """Others held every slot until the timeout."""


class ClusterChanged(Error):
    """Another cluster has taken the place of the first, so revisions and leases of that one mean nothing."""


class LeaseLost(BaseException):
    """The lease may soon pass on. Like KeyboardInterrupt, this is not caught by `except Exception`."""
