"""The lines of a `lotbound-proof` file. Nothing in it is trusted, so its limits are checked before it is parsed."""

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, BinaryIO

from instances.errors import shown

FORMAT, VERSION = "lotbound-proof", 1

MAX_LINE_BYTES = 2**24
MAX_BRACKETS = 32  # lists and objects in one line, which also limits their nesting
MAX_NUMBER_LENGTH = 400  # characters
MAX_MAGNITUDE = 1e300

_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?")


class ProofError(ValueError):
    """The proof does not hold. The message names the first line that fails, and the cause."""


def read_header(file: BinaryIO, fingerprint: str) -> Fraction | None:
    """The claim, which is `None` for "infeasible"."""
    line = file.readline(MAX_LINE_BYTES + 1).removeprefix(b"\xef\xbb\xbf")
    header = _parse(1, line, _KEEPING_DECIMALS)
    if header.get("format") != FORMAT:
        raise ProofError(f"line 1: the format is {shown(header.get('format'))}, not {FORMAT!r}")
    if type(header.get("version")) is not int or header["version"] != VERSION:
        raise ProofError(f"line 1: the version is {shown(header.get('version'))}, and only {VERSION} is known")
    if header.get("fingerprint") != fingerprint:
        raise ProofError("line 1: the fingerprint is that of another instance")
    if "bound" not in header:
        raise ProofError("line 1: there is no bound to prove")
    if (claim := header["bound"]) is None:
        return None
    if type(claim) not in (int, str) or not _DECIMAL.fullmatch(str(claim)):
        raise ProofError(f"line 1: the bound must be a decimal number or null, not {shown(claim)}")
    try:
        return Fraction(_within_limits(str(claim)))
    except ValueError as error:
        raise ProofError(f"line 1: {error}") from None


def read_body(file: BinaryIO) -> Iterator[tuple[int, dict[str, Any]]]:
    """The number and the object of each line after the header. Blank lines do not count."""
    for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_BYTES + 1), b""), start=2):
        if len(line) > MAX_LINE_BYTES or line.strip():
            yield number, _parse(number, line, _ROUNDING_DECIMALS)


def _parse(number: int, line: bytes, decoder: json.JSONDecoder) -> dict[str, Any]:
    if len(line) > MAX_LINE_BYTES:
        raise ProofError(f"line {number}: is past the limit of {MAX_LINE_BYTES // 2**20} MiB")
    if line.count(b"[") + line.count(b"{") > MAX_BRACKETS:
        raise ProofError(f"line {number}: is past the limit of {MAX_BRACKETS} lists and objects")
    try:
        content = decoder.decode(line.decode())
    except UnicodeDecodeError:
        raise ProofError(f"line {number}: is not UTF-8 text") from None
    except json.JSONDecodeError as error:
        raise ProofError(f"line {number}: is cut off, or is not JSON: {error.msg}, column {error.pos + 1}") from None
    except ValueError as error:
        raise ProofError(f"line {number}: {error}") from None
    if not isinstance(content, dict):
        raise ProofError(f"line {number}: expected a JSON object, found {shown(content)}")
    return content


def _within_limits(number: str) -> str:
    if len(number) > MAX_NUMBER_LENGTH:
        raise ValueError(f"a number is past the limit of {MAX_NUMBER_LENGTH} characters")
    if not abs(float(number)) <= MAX_MAGNITUDE:
        raise ValueError(f"{shown(number)} is not a finite number within the limit of {MAX_MAGNITUDE:g}")
    return number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return content


def _decoder(kind_of_decimals: type) -> json.JSONDecoder:
    return json.JSONDecoder(
        parse_float=lambda text: kind_of_decimals(_within_limits(text)),
        parse_int=lambda text: int(_within_limits(text)),
        parse_constant=_within_limits,  # NaN and Infinity, which it refuses
        object_pairs_hook=_without_repeats,
    )


# The claim is read exactly. Any prices give a valid bound, so a price may be the double that is nearest to its text.
_KEEPING_DECIMALS, _ROUNDING_DECIMALS = _decoder(str), _decoder(float)
