"""Fetching one file, patiently with a slow host and briefly with a dead one."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from .._parallel import progress

READ_TIMEOUT = 20
"""Seconds for which a host may fall silent, once it has accepted the connection."""
PAUSES = (1, 3)
"""Seconds before each new try at a transfer that broke off."""
_AVOID = 60
"""Seconds for which a host that did not answer at all is not asked again."""

_silent_until: dict[str, float] = {}


class Failed(OSError):
    """The message says why, in a few words that name the host."""


@contextmanager
def _quiet_pooch() -> Iterator[None]:
    import pooch

    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)


def _fetch_once(address: str, sha256: str | None, target: Path, connect: float) -> None:
    import pooch

    with _quiet_pooch(), progress(1, target.name) as bar:
        downloader = pooch.HTTPDownloader(
            timeout=(connect, READ_TIMEOUT), progressbar=False if bar.disable else bar
        )
        pooch.retrieve(address, sha256, target.name, target.parent, downloader=downloader)


def _never_answered(error: Exception) -> bool:
    """As opposed to a transfer that had begun."""
    import requests
    from urllib3.exceptions import MaxRetryError

    return isinstance(error, requests.Timeout) or isinstance(error.args[0], MaxRetryError)


def fetch(address: str, sha256: str | None, target: Path, connect: float) -> None:
    """Write the file to ``target``, or raise `Failed` and write nothing.

    ``connect`` is the seconds to wait for a connection.
    """
    import requests

    host = urlsplit(address).netloc
    if time.monotonic() < _silent_until.get(host, 0):
        raise Failed(f"{host} did not answer")
    for pause in (*PAUSES, None):
        try:
            return _fetch_once(address, sha256, target, connect)
        except requests.HTTPError as error:
            assert error.response is not None
            status = error.response.status_code
            fault, may_pass = f"answered with error {status}", status >= 500 or status == 429
        except requests.RequestException as error:
            if _never_answered(error):
                _silent_until[host] = time.monotonic() + _AVOID
                raise Failed(f"{host} did not answer") from error
            fault, may_pass = "broke off the transfer", True
        except ValueError:  # pooch's word for a wrong hash
            fault, may_pass = "sent a file with the wrong hash", False
        if pause is None or not may_pass:
            raise Failed(f"{host} {fault}")
        time.sleep(pause)
