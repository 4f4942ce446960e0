"""How the arrival manager (AMAN) works."""

from typing import Annotated, Literal

from .base import WHOLE, Flag, Price, Section, within


class ManagerSettings(Section):
    """The arrival manager's period and horizons, and how much work a cycle may do."""

    period: Annotated[int, within(1, 3600), WHOLE] = 60
    horizon: Annotated[int, within(0, 14_400), WHOLE] = 1800
    gather: Annotated[int, within(0, 3600), WHOLE] = 300
    freeze: Annotated[int, within(0, 14_400), WHOLE] = 600
    slot: Annotated[int, within(1, 60), WHOLE] = 4
    tolerance: Annotated[int, within(0, 600), WHOLE] = 20
    max_flights: Annotated[int, within(1, 500), WHOLE] = 60
    labels: Annotated[int, within(1, 10**9), WHOLE] = 2_000_000
    arrivals_first: Flag = False
    queues: Literal["auto", "single", "by_operation"] = "auto"
    replan_margin: Price = 0
    on_the_clock: Flag = False


class ExtendedAman(Section):
    """Delay that is taken en route: at most ``max_delay``, decided ``lead`` before the entry, leaving ``keep``."""

    max_delay: Annotated[int, within(0, 3600), WHOLE] = 0
    lead: Annotated[int, within(60, 14_400), WHOLE] = 1200
    keep: Annotated[int, within(0, 3600), WHOLE] = 120
