"""The table in a Parquet file."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ...errors import InputError
from .cells import Row, Source, Table, as_cell
from .csv_numbers import StoredNumber
from .files import check_table_size, check_unpacked_size

_PANDAS_INDEX = "__index_level_"


def parquet_table(path: Path, raw: bytes) -> Table:
    try:
        stored = _read(path, raw)
        columns = [_cells(column) for column in stored.columns]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{path} is a damaged Parquet file ({error}). Write it again.") from None
    names = [
        name.strip() if name.strip() and not name.startswith(_PANDAS_INDEX) else f"column {number}"
        for number, name in enumerate(stored.column_names, 1)
    ]
    rows = [Row(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1)]
    return Table(Source(path, "Parquet"), names, rows)


def _read(path: Path, raw: bytes) -> Any:
    metadata = pq.read_metadata(pa.BufferReader(raw))
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    check_unpacked_size(path, len(raw), sum(chunk.total_uncompressed_size for chunk in chunks))
    check_table_size(path, metadata.num_rows, sum(chunk.num_values for chunk in chunks))
    # A text that every row repeats is kept once.
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    return pq.ParquetFile(pa.BufferReader(raw), read_dictionary=list(texts)).read()


def _cells(column: Any) -> list[str]:
    if pa.types.is_float32(column.type):  # as written: 0.1, not 0.10000000149
        return [StoredNumber(x) if x else "" for x in column.cast(pa.string()).to_pylist()]
    if pa.types.is_nested(column.type):
        return ["(a list)"] * len(column)
    if not pa.types.is_dictionary(column.type):
        return [as_cell(value) for value in column.to_pylist()]
    cells: list[str] = []
    for chunk in column.chunks:
        labels = [as_cell(value) for value in chunk.dictionary.to_pylist()]
        cells += ["" if index is None else labels[index] for index in chunk.indices.to_pylist()]
    return cells
