"""The home: the folder of the signal files, the embedded server, and the marker that names their database."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import CtgdbError
from .durable import write_text

DEFAULT_HOME = "ctgdb-data"
FORMAT = 1  # of the home's layout; raise it when an older release would misread the folder
MARKER = "ctgdb.json"
SIGNALS = "signals"
UNFINISHED = "unfinished"  # a file that is there while a writer runs, and after one has died
VAULT_FILE = "vault.sqlite"  # a folder with this file is a vault, and must never be used as a home


def resolve(home: Path | str | None, url: str | None) -> tuple[Path, str | None]:
    """The absolute home and the URL, each from the argument, else the environment. No URL means the embedded server."""
    given = Path(home or os.environ.get("CTGDB_HOME") or DEFAULT_HOME)
    try:
        return given.expanduser().resolve(), url or os.environ.get("CTGDB_URL") or None
    except (RuntimeError, OSError) as error:  # an unknown ~user, a loop of links, a deleted working folder
        raise CtgdbError(f"Cannot find the home {given}: {error}") from None


def make_home(home: Path, *, private: bool) -> None:
    """Create the folders. Beside a team's server the owner's group may read them, as analysts need the files."""
    try:
        if (home / VAULT_FILE).exists():
            raise CtgdbError(f"{home} is a vault, and researchers may read a home. Give --home another folder.")
        for folder in (home, home / SIGNALS):
            folder.mkdir(0o700 if private else 0o750, parents=True, exist_ok=True)
    except FileExistsError:
        raise CtgdbError(f"Cannot make the home {home}: {folder} is not a folder.") from None
    except OSError as error:
        raise CtgdbError(f"Cannot make the home {home}: {error.strerror}.") from None


def read_marker(home: Path) -> str | None:
    """The GUID of the database that this home belongs to, or None if it has none. Refuses a newer home."""
    path = home / MARKER
    try:
        marker = json.loads(path.read_bytes())
        if marker["format"] > FORMAT:
            raise CtgdbError(
                f"The home {home} was written by a newer ctgdb (format {marker['format']}; this release reads "
                f"{FORMAT}). Upgrade ctgdb."
            )
        return str(marker["database_guid"])
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise CtgdbError(f"Cannot read the home {home}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError):
        raise CtgdbError(f"{path} is damaged. Delete it, and the next ingest writes it again.") from None


def write_marker(home: Path, database_guid: str) -> None:
    try:
        write_text(home / MARKER, json.dumps({"format": FORMAT, "database_guid": database_guid}, indent=2) + "\n")
    except OSError as error:
        raise CtgdbError(f"Cannot write to the home {home}: {error.strerror}.") from None


def signal_paths(home: Path) -> Iterator[str]:
    """Every file in the signals folder, written as ctg.signal_file.path writes it."""
    for folder, _, names in os.walk(home / SIGNALS):
        prefix = Path(folder).relative_to(home).as_posix()
        for name in names:
            yield f"{prefix}/{name}"


def is_signal_path(path: str) -> bool:
    """Whether a stored path stays inside the signals folder, on any system."""
    return re.fullmatch(rf"{SIGNALS}(/\w[\w.-]*)+", path, re.ASCII) is not None


def holds_signals(home: Path) -> bool:
    return any(signal_paths(home))
