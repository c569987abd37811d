"""A search's checkpoint, proof and tree record."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from bnb import Checkpoint, TreeFileError, TreeRecorder
from bnb.record.lines import read_lines
from instances import InputError, Instance
from instances.files.disk import PathLike, check_outputs
from lotbound.errata import doubt_about_file
from lotbound.proving.draft import beside
from lotbound.proving.writer import ProofWriter
from lotbound.running.subjects import Subject, subject_of
from lotbound.version import __version__


class SearchFiles(NamedTuple):
    """The observers that write the files, in the order in which they must hear of events. Any may be absent."""

    checkpoint: Checkpoint | None
    prover: ProofWriter | None
    recorder: TreeRecorder | None

    def warnings(self) -> list[str]:
        return [text for writer in self if writer for text in (writer.notice, writer.failure) if text]


@contextmanager
def open_search_files(
    instance: Any,
    checkpoint: PathLike | None,
    interval: float,
    tree: PathLike | None,
    settings: dict[str, Any],
    proof: PathLike | None = None,
) -> Iterator[SearchFiles]:
    """Open the files that are asked for, and close them after the block. One that cannot be used is an `InputError`."""
    check_outputs(None, checkpoint, tree, proof, beside(checkpoint) if checkpoint and proof else None)
    subject, saver, recorder = subject_of(instance), None, None
    prover = None if proof is None else ProofWriter(instance, proof, checkpoint)
    try:
        if checkpoint is not None:
            saver = Checkpoint(
                checkpoint,
                subject.fingerprint(),
                partial(_encode, subject),
                subject.decode,
                interval,
                product_version=__version__,
                distrust=subject.distrust,
            )
        if tree is not None:
            about = {"name": subject.name, "model": subject.model, "identity": subject.fingerprint()}
            recorder = TreeRecorder(tree, about | {"settings": settings})
        if saver:  # so that the files on disk hold all that the checkpoint has closed
            saver.before_saving = partial(_flush, prover, recorder)
        if saver and prover:
            prover.ask_for_save = saver.save_soon
        if saver and recorder and isinstance(instance, Instance):
            recorder.doubt = saver.doubt or _doubt_about_record(recorder.path, instance)
        yield SearchFiles(saver, prover, recorder)
    except TreeFileError as error:
        raise InputError(str(error)) from None
    finally:
        if prover:
            prover.close()
        if recorder:
            recorder.flush()
            recorder.close()


def _flush(prover: ProofWriter | None, recorder: TreeRecorder | None) -> None:
    if prover:
        prover.flush()
    if recorder and not recorder.is_complete:
        recorder.flush()
    if prover and prover.is_behind:
        raise TreeFileError("the checkpoint stays at its last save, from which the proof can go on")


def _doubt_about_record(path: Path, instance: Instance) -> str | None:
    """An old record can outlast its checkpoint, if that was renewed in a run without a record."""
    try:
        return doubt_about_file(next(read_lines(path)), instance) if path.is_file() else None
    except TreeFileError:
        return None


def _encode(subject: Subject, solution: Any) -> Any:
    try:
        return subject.encode(solution)
    except InputError as error:
        raise TreeFileError(f"checkpoint: {error}") from None


Keepers, keeping = SearchFiles, open_search_files  # their names in 0.1.0
