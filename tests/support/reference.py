"""Reference data that is kept beside the checkout: runs recorded from the real machines, and upstream's files."""

import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
ABSENT = "the reference data is not beside the checkout"


def reference_file(name):
    """The path of one file; skips the test if it is absent."""
    if not (SHARED / name).exists():
        pytest.skip(ABSENT)
    return SHARED / name


def vectors(name, **wanted):
    """A pytest parameter for each recorded run in a `conformance` folder whose fields have the `wanted` values."""
    path = SHARED / "conformance" / name / "vectors.jsonl"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=ABSENT))]
    records = [json.loads(line) for line in path.read_text(encoding="utf-8").split("\n") if line]
    return [pytest.param(record, id=record["id"]) for record in records if wanted.items() <= record.items()]
