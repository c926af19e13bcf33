"""The operator's first steps on a cluster that is starting, for the commands and `strikeline.testing`. Internal."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from pathlib import Path

from strikeline.errors import InvalidRequest, Timeout
from strikeline.operator import Operator
from strikeline_protocol.new_york import NEW_YORK
from strikeline_protocol.rejection import Rejection
from strikeline_protocol.symbols import check_series, expiry_of

_ATTEMPT_S = 0.5
_LISTING_TIMEOUT_S = 60.0


def log_in_once_replayed(data_dir: Path, check_alive: Callable[[], object]) -> Operator:
    """A replay takes as long as the journal is, so this waits for as long as `check_alive` does not raise."""
    while True:
        try:
            operator = Operator(data_dir, timeout=_ATTEMPT_S)
        except Timeout:
            check_alive()
        else:
            operator.timeout = _LISTING_TIMEOUT_S
            return operator


def wait_until_ready(operator: Operator, check_alive: Callable[[], object]) -> None:
    while not operator.status()["ready"]:
        check_alive()


def set_date_for(operator: Operator, series: Iterable[str]) -> date | None:
    """Give the exchange a date on which all the series trade. Returns that date if it is not today.

    An exchange that has a date keeps it, unless the series expire before it.
    """
    today = datetime.now(NEW_YORK).date()
    written = operator.status()["date"]
    current = None if written is None else date.fromisoformat(written)
    try:
        symbols = list(series)
        for symbol in symbols:
            check_series(symbol)
    except Rejection as rejection:
        raise InvalidRequest(rejection.text) from None
    chosen = min([current or today, *map(expiry_of, symbols)])
    if chosen != current:
        operator.set_date(chosen)
    return None if chosen == today else chosen
