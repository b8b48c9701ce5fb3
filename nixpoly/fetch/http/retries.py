"""Which replies are worth another request, and how long to wait before it."""

from __future__ import annotations

import re
import time

from nixpoly.fetch.http.transport import WAIT_SECONDS
from nixpoly.runtime.limits.alarms import alarms, poll

FIRST_SECONDS = 0.25
_MOST_SECONDS = 60
_S3_PASSING = re.compile(  # S3 gives these under statuses that otherwise last.
    r"(?s)<Error>.*<Code>(IncompleteBody|RequestExpired|RequestTimeout|RequestTimeTooSkewed"
    r"|RequestThrottled|Throttling|ThrottledException|SlowDown)</Code>"
)


def is_transient(status: int, body: str) -> bool:
    if status in (400, 403):
        return _S3_PASSING.search(body) is not None
    return status in (408, 429) or (status >= 500 and status not in (501, 505, 511))


def seconds_asked(retry_after: str) -> float:
    """The wait that a `Retry-After` header asks for, as a number or as a date."""
    if re.fullmatch(r"[0-9]{1,9}", retry_after.strip()):
        return int(retry_after)
    from email.utils import mktime_tz, parsedate_tz

    try:
        date = parsedate_tz(retry_after)
        return max(mktime_tz((*date[:9], date[9] or 0)) - time.time(), 0) if date else 0
    except (ValueError, OverflowError):
        return 0


def delay_after(attempt: int, asked: float) -> float:
    return max(asked, min(FIRST_SECONDS * (1 << min(attempt - 1, 16)), _MOST_SECONDS))


def wait(seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        if alarms:
            poll()
        time.sleep(min(left, WAIT_SECONDS))
