"""The files of a delivery. docs/formats/delivery.md describes them."""

import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ctgdb.errors import CtgdbError
from ctgdb.storage.durable import write_text

from ..records import Origin, TracingRow
from ..vault.history import Runs

FORMAT_VERSION = 2
MANIFEST = "delivery.json"
STATUSES = "tracings.parquet"
REMOVED = "removed_tracings.parquet"
CLINICAL = "clinical"
INFANTS = f"{CLINICAL}/infant.parquet"
REMOVED_INFANTS = f"{CLINICAL}/removed_infants.parquet"
TRACINGS = "tracings"
# Between them these list every GUID that the vault has given to a tracing or an infant.
KEYS = {STATUSES: "trace_guid", REMOVED: "trace_guid", INFANTS: "infant_guid", REMOVED_INFANTS: "infant_guid"}

ROW_COLUMNS = [field.name for field in fields(TracingRow) if field.name not in ("source_record", "warnings")]
STATUS_SCHEMA = pa.schema(
    [(name, pa.int32() if name == "ignored_rows" else pa.string()) for name in ROW_COLUMNS]
    + [("warnings", pa.string())]  # a JSON object with the seconds of each; format 1 lacks this column
    + [("window_samples", pa.int32()), ("sha256", pa.string())]  # both null unless this delivery has the samples
)


@dataclass(frozen=True)
class Manifest:
    origin: Origin
    runs: Runs  # the vault's; format 1 has none
    checksums: dict[str, str] | None  # of the tables, by relative path; None while the delivery is being written


def tracing_path(delivery: Path, trace_guid: str) -> Path:
    return delivery / TRACINGS / trace_guid[:2] / f"{trace_guid}.parquet"


def read_columns(path: Path, *columns: str) -> pa.Table:
    """Some columns of a file, or all. Arrow cannot open a path that is not valid Unicode."""
    with path.open("rb") as file:
        return pq.ParquetFile(file).read(list(columns) or None, use_threads=False)


def write_manifest(delivery: Path, manifest: Manifest) -> None:
    content = {"ctgdb_delivery_format": FORMAT_VERSION, **asdict(manifest.origin)}
    content |= {"runs": manifest.runs, "sha256": manifest.checksums}
    write_text(delivery / MANIFEST, json.dumps(content, indent=2) + "\n")


def read_manifest(delivery: Path) -> Manifest:
    try:
        content = json.loads((delivery / MANIFEST).read_bytes())
        if content["ctgdb_delivery_format"] > FORMAT_VERSION:
            raise CtgdbError(f"the delivery {delivery} was written by a newer ctgdb; upgrade ctgdb")
        origin = Origin(
            content["vault_id"], content["clinical_revision"], int(content["sequence"]), content.get("run_token")
        )
        return Manifest(origin, [(int(first), token) for first, token in content.get("runs", ())], content["sha256"])
    except (ValueError, KeyError, TypeError):
        raise CtgdbError(f"{delivery / MANIFEST} is damaged, or is not a ctgdb delivery's") from None
