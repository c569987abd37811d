"""The largest input that is accepted."""

from instances.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_SHEET_CELLS = 20_000_000  # of a table or a workbook, empty ones too
MAX_CELL_CHARACTERS = 131_072  # in CSV; the limit of Python's reader
MAX_SHEET_ROWS, MAX_SHEET_COLUMNS = 1_048_576, 16_384  # of the xlsx format
MAX_FOLDER_FILES = 1_000
MAX_NESTING = 32
MAX_JSON_FIELDS = 100_000  # beside those of variables and constraints
MAX_JSON_PARTS = 20_000_000  # lists, objects and texts, each of which takes far more memory than its bytes
MAX_CELLS = 10_000_000  # items x machines x periods
MAX_MACHINE_PERIODS = 20_000  # the linking rows
MAX_SAFETY_STOCK_PERIODS = 5_000  # its item's program keeps a square table
MAX_SEGMENTS = 1_000
MAX_CONTAINERS = 10**9  # counts are 32-bit
MAX_BATCHES = 10**6  # in one lot; a larger count could not be told from a whole number
MAX_BATCH_TERMS = 20_000_000  # each count of batches so far is a row over the periods before it
MAX_SHARED_TERMS = 10_000_000  # the coefficients of the shared resources' rows, in a solve or a MIP
MAX_BOM_ITEMS = 3_000  # a bill of materials is a square table
MAX_VARIABLES = 100_000  # of one's own
MAX_CONSTRAINTS = 400_000
MAX_TERMS = 5_000_000  # of all constraints together
MAX_WHOLE = 10**9  # the size of a whole variable; ranges are 32-bit
MAX_MAGNITUDE = 1e30  # products of a few such numbers still fit a float


def check_size(items: int, machines: int, periods: int) -> None:
    """Refuse dimensions past the limits, before anything of that size is allocated."""
    size = f"{items:,} items x {machines:,} machines x {periods:,} periods"
    if items * machines * periods > MAX_CELLS:
        raise InputError(f"{size} is past the limit of {MAX_CELLS:,} cells")
    if machines * periods > MAX_MACHINE_PERIODS:
        raise InputError(f"{size} is past the limit of {MAX_MACHINE_PERIODS:,} machines x periods")
