"""A search's checkpoint, proof and tree record, for a lot-sizing instance."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from bnb import Checkpoint, TreeFileError, TreeRecorder
from bnb.record.lines import read_lines
from instances import InputError, Instance, Plan
from instances.files.disk import PathLike, check_outputs
from instances.files.json_result import plan_from_dict
from instances.side.audit import values_of
from lotbound.errata import doubt_about, doubt_about_file
from lotbound.proving.draft import beside
from lotbound.proving.writer import ProofWriter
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
    instance: Instance,
    checkpoint: PathLike | None,
    interval: float,
    tree: PathLike | None,
    settings: dict[str, Any],
    proof: PathLike | None = None,
) -> Iterator[SearchFiles]:
    """Open the files that are asked for, and close them after the block. One that cannot be used is an `InputError`."""
    check_outputs(None, checkpoint, tree, proof, beside(checkpoint) if checkpoint and proof else None)
    saver = recorder = None
    prover = None if proof is None else ProofWriter(instance, proof, checkpoint)
    try:
        if checkpoint is not None:
            saver = Checkpoint(
                checkpoint,
                instance.fingerprint(),
                partial(_encode, instance),
                partial(_decode, instance),
                interval,
                product_version=__version__,
                distrust=partial(doubt_about, instance.model, instance=instance),
            )
        if tree is not None:
            about = {"name": instance.name, "model": instance.model, "identity": instance.fingerprint()}
            recorder = TreeRecorder(tree, about | {"settings": settings})
        if saver:  # so that the files on disk hold all that the checkpoint has closed
            saver.before_saving = partial(_flush, prover, recorder)
        if saver and prover:
            prover.ask_for_save = saver.save_soon
        if saver and recorder:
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


def _encode(instance: Instance, plan: Plan) -> dict[str, Any]:
    """Variables go by their order, since a fingerprint leaves their names out."""
    parts = vars(plan) | {"variables": values_of(instance.variables, plan) if instance.variables else None}
    return {name: array.tolist() for name, array in parts.items() if array is not None}


def _decode(instance: Instance, data: object) -> Plan:
    if isinstance(data, dict) and isinstance(data.get("variables"), list):
        data = data | {"variables": dict(zip(instance.variables.names, data["variables"], strict=False))}
    plan = plan_from_dict(instance, data)
    return replace(plan, setup=plan.setup > 0)


Keepers, keeping = SearchFiles, open_search_files  # their names in 0.1.0
