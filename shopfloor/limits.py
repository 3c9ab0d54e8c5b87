"""This module defines how large input may be.

Each limit is well above real use, and keeps the solvers' 64-bit arithmetic exact.
"""

from decimal import Decimal

FILE_BYTES = 256 * 2**20
PLAN_BYTES = 512 * 2**20
TEXT_BYTES = 32 * 2**20
"""This limit is for the benchmark formats, which pack a shop far more tightly than JSON."""
UNPACKED_BYTES = 2**30
"""This limit is for event logs, plain or once unpacked. A problem file has FILE_BYTES either way."""
ARCHIVE_MEMBERS = 10_000
CELLS = 50_000_000
"""This limits rows times columns in one table."""
NESTING = 32
NAME_LENGTH = 200

WORKSTATIONS = 10_000
TASKS = 2_000_000
LARGE = 200_000
"""A shop with more tasks is large: it and its plans may be held in arrays, and its bulkiest files are left out."""
ARCS = 2_000_000
LISTED_OPTIONS = 3_000_000
ROWS = TASKS + LISTED_OPTIONS
"""A problem's table has a row for each task or listed option, so none needs more."""
CAPACITY = 1_000
SLOT_CHOICES = 10_000_000
"""This limits the sum, over tasks and their eligible workstations, of the slots there."""
UNLIMITED_COUNTS_AS = 64
SHIFTS = 200
"""This limits the shifts of one workstation."""
DOWNTIMES = 1_000_000
RESOURCES = 10_000
NEEDS = 6
"""This limits the needs of one lot."""
STEPS = 100_000
"""This limits the steps of one capacity."""
HOLIDAYS = 10_000
DAYLIGHT_SAVING_YEARS = 4
"""Shifts follow a zone's clock changes until 15 January of the year that lies this far after the start's."""
CHANGEOVERS = 2_000_000
WINDOWS = 2_000_000
"""This limits the shifts worked before the last downtime, summed over different calendars: each is kept in memory."""

TIME = 10**15
AMOUNT = 10**9
HORIZON = 2**53
"""No plan needs to end this late, so every time is exact in a float too."""
TIME_DIGITS = 15
"""A float holds a decimal time exactly up to this many digits."""

SMALLEST_FACTOR = Decimal("0.000001")
LARGEST_FACTOR = Decimal(1_000_000)
FACTOR_DIGITS = 30
YEARS = range(1900, 2201)
