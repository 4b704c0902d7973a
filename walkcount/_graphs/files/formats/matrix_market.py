"""Matrix Market, parsed by scipy. Node k is row and column k, counted from 1."""

import io
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse
from scipy.io import mmread

from walkcount._base.words import counted
from walkcount._graphs.files.links import Links, check_declared_nodes, two_sides
from walkcount._graphs.files.source import Source
from walkcount._graphs.files.texts import Column

# Network Repository often writes the banner with a single %.
_BANNER = re.compile(
    rb"(?i)\s*%+ *MatrixMarket[ \t]+matrix[ \t]+(\w+)[ \t]+(\w+)[ \t]+([\w-]+).*\n"
    rb"(?:[ \t]*(?:%.*)?\n)*"
)
_SIZES = re.compile(rb"[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*\n")


def read_matrix_market(source: Source) -> Links:
    banner = _BANNER.match(source.data)
    if banner is None:
        example = "%%MatrixMarket matrix coordinate pattern symmetric"
        raise source.error(f"the banner is incomplete; write it as in {example}", 1)
    layout, field, symmetry = (word.lower() for word in banner.groups())
    sizes, line = _SIZES.match(source.data, banner.end()), source.line_at(banner.end())
    if sizes is None or (sizes[3] is None) == (layout == b"coordinate"):
        raise source.error("expected the size line: rows, columns and entries", line)
    _check_entries(source, sizes, symmetry)
    # Read as general, listed entries stay as they are, and can be counted.
    kind = b" ".join([layout, field, b"general" if layout == b"coordinate" else symmetry])
    top = b"%%MatrixMarket matrix " + kind + b"\n" + b"%\n" * (line - 2)
    matrix = _parse(source, top + source.data[sizes.start() :])
    if layout == b"array" and symmetry != b"general":
        matrix = sparse.tril(matrix)
    listed = matrix.data != 0
    source.drop(int((~listed).sum()), "listed zero")
    if field != b"pattern":
        source.dropped.append("the entries' values")
    rows, columns = matrix.row[listed], matrix.col[listed]
    height, width = matrix.shape
    if height == width:
        return Links("Matrix Market", _counting(height), rows, columns, symmetry != b"general")
    ids, (left, right) = two_sides(source, _counting(height), _counting(width))
    return Links("Matrix Market", ids, left[rows], right[columns], True)


def _check_entries(source: Source, sizes: re.Match[bytes], symmetry: bytes) -> None:
    """scipy trusts the size line: it allocates by it, and can write beyond a dense array."""
    height, width, line = int(sizes[1]), int(sizes[2]), source.line_at(sizes.start())
    check_declared_nodes(source, max(height, width), line)
    if not height * width:
        raise source.error("the matrix is empty", line)
    if height != width and symmetry != b"general":
        raise source.error("a symmetric matrix must be square; mend the banner or the sizes", line)
    if sizes[3]:
        announced, found = int(sizes[3]), source.data.count(b"\n", sizes.end())
    else:
        triangle = height * (height + (-1 if symmetry == b"skew-symmetric" else 1)) // 2
        announced = height * width if symmetry == b"general" else triangle
        found = len(re.findall(rb"\S.*\n", source.data[sizes.end() :]))
    if announced > found or (announced < found and not sizes[3]):
        raise source.error(
            f"the size line calls for {counted(announced, 'line')} below it, not {found:,}; "
            "the file is cut short or damaged, so download it again",
            line,
        )


def _parse(source: Source, text: bytes) -> sparse.coo_array:
    source.progress("parsing", 0, None)
    try:
        return sparse.coo_array(mmread(io.BytesIO(text)))
    except (ValueError, OverflowError, RuntimeError) as error:
        cause = str(error).rstrip(".")
        raise source.error(f"not valid Matrix Market ({cause}); mend or export it again") from error


def _counting(size: int) -> Column:
    return pc.cast(pa.array(np.arange(1, size + 1)), pa.string())
