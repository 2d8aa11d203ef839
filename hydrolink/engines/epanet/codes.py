"""The toolkit's numbers for the things that hydrolink asks of it."""

from __future__ import annotations

from enum import IntEnum

NODE_TYPES = ("junction", "reservoir", "tank")
LINK_TYPES = ("pipe", "pipe", "pump", *["valve"] * 7)
VALVE_TYPES = {3: "prv", 4: "psv", 5: "pbv", 6: "fcv", 7: "tcv", 8: "gpv", 9: "pcv"}
CHECK_VALVE_PIPE = 0
PLAIN_PIPE = 1
PUMP, PRV, PSV, PBV, FCV, TCV, GPV, PCV = range(2, 10)
JUNCTION, RESERVOIR, TANK = range(3)
ROUGHNESS_COLUMNS = ("hazen_williams_c", "roughness_mm", "manning_n")
"""What a pipe's roughness means, by the number of the head-loss formula."""


class Count(IntEnum):
    NODES = 0
    LINKS = 2
    PATTERNS = 3
    CONTROLS = 5
    RULES = 6


class Node(IntEnum):
    ELEVATION = 0
    BASE_DEMAND = 1
    EMITTER = 3
    TANK_LEVEL = 8
    DEMAND = 9
    HEAD = 10
    PRESSURE = 11
    QUALITY = 12
    TANK_DIAMETER = 17
    MIN_VOLUME = 18
    MIN_LEVEL = 20
    MAX_LEVEL = 21
    TANK_VOLUME = 24
    MAX_VOLUME = 25
    CAN_OVERFLOW = 26
    DEMAND_DEFICIT = 27
    EMITTER_FLOW = 29
    LEAKAGE_FLOW = 30


class Link(IntEnum):
    DIAMETER = 0
    LENGTH = 1
    ROUGHNESS = 2
    MINOR_LOSS = 3
    INITIAL_STATUS = 4
    INITIAL_SETTING = 5
    FLOW = 8
    VELOCITY = 9
    STATUS = 11
    SETTING = 12
    QUALITY = 14
    SPEED_PATTERN = 15
    STATE = 16
    """The solver's own status, a :class:`State`; the toolkit calls it EN_PUMP_STATE."""
    POWER = 18
    HEAD_CURVE = 19
    LEAK_AREA = 26
    LEAK_EXPANSION = 27


class State:
    """Plain numbers: NumPy takes five times as long to compare an array with an enum."""

    CANNOT_LIFT = 0
    HELD_CLOSED = 1
    CLOSED = 2
    OPEN = 3
    ACTIVE = 4
    PAST_CURVE = 5
    SHORT_OF_FLOW = 6
    SHORT_OF_PRESSURE = 7


class Option(IntEnum):
    TRIALS = 0
    ACCURACY = 1
    EMITTER_EXPONENT = 3
    DEMAND_MULTIPLIER = 4
    HEAD_ERROR = 5
    FLOW_CHANGE = 6
    HEAD_LOSS_FORMULA = 7
    SPECIFIC_GRAVITY = 12
    VISCOSITY = 13
    EXTRA_TRIALS = 14
    DAMP_LIMIT = 17
    EMITTER_BACKFLOW = 24


class Time(IntEnum):
    DURATION = 0
    HYDRAULIC_STEP = 1
    QUALITY_STEP = 2
    PATTERN_STEP = 3
    PATTERN_START = 4
    START_CLOCK = 10


class Statistic(IntEnum):
    ITERATIONS = 0
    RELATIVE_ERROR = 1
    HEAD_ERROR = 2
    FLOW_CHANGE = 3


class Alert(IntEnum):
    """Warnings of a solve. Codes above 100 are errors."""

    UNBALANCED = 1
    UNSTABLE = 2
