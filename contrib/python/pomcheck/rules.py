"""What every check shares: how a rule is said to be broken."""


class Broken(Exception):
    """A rule does not hold. The arguments are its id and the reason."""


def require(holds: bool, rule: str, reason: str) -> None:
    if not holds:  # not an assert, which python -O would drop
        raise Broken(rule, reason)
