"""`solve` takes and writes certificates as files. A job has them as text, since it may run on another machine."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CERTIFICATE = "certificate"  # the name of the attachment


@contextmanager
def written_certificate(wanted: bool, attachments: dict[str, str]) -> Iterator[Path | None]:
    """A path for a certificate, if one is wanted. What is written there ends up among the attachments."""
    if not wanted:
        yield None
        return
    with _scratch_file("the certificate") as path:
        yield path
        if path.exists():
            attachments[CERTIFICATE] = path.read_text(encoding="utf-8")


@contextmanager
def given_certificate(text: str | None) -> Iterator[Path | None]:
    """A file with this text, if there is any."""
    if text is None:
        yield None
        return
    with _scratch_file("the start's certificate") as path:
        path.write_text(text, encoding="utf-8")
        yield path


@contextmanager
def _scratch_file(meaning: str) -> Iterator[Path]:
    """Warnings call the file by its meaning, as its path is of no use to whoever asked for the job."""
    with tempfile.TemporaryDirectory(prefix="tiltdrain-") as folder:
        path = Path(folder, "certificate.json")
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield path
    for warning in caught:
        warnings.warn(str(warning.message).replace(str(path), meaning), warning.category, stacklevel=1)
