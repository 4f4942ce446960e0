"""Random problems in the style of Ying et al. (2010), who leave their generator open."""

import random
from collections.abc import Sequence

from .errors import InputError
from .fcfs import schedule_in_order
from .flight import FixedFlight, Flight
from .problem import Problem
from .separation import PAPER_SEPARATION

SLOT = 4
_BATCH = 70
_TRIES = 10_000


def paper_problem(
    flights: int,
    seed: int,
    *,
    runways: int = 2,
    rate: float = 70,
    spread: float = 1.0,
    mix: Sequence[float] = (0.3, 0.4, 0.3),
    advance: float = 120,
    window: float = 600,
    cross_runway: float = 40,
    departures: float = 0.0,
    redraw: bool = True,
) -> Problem:
    """Draw a problem that ``fcfs`` and ``fcfs-earliest`` can both schedule.

    ETAs lie on the 4 s grid. Flights are drawn 70 at a time, and a batch that either baseline cannot add is drawn
    again.

    Parameters
    ----------
    rate
        Flights an hour.
    spread
        Gaps between ETAs are uniform within this share of their mean, either side.
    mix
        Shares of the classes H, L and S.
    advance, window
        A window opens ``advance`` seconds before the ETA and is ``window`` seconds long.
    departures
        The chance that a flight is a departure, which is never early and has no latest time.
    redraw
        Without it, every draw is kept, so the problem may have no schedule at all.
    """
    rng, drawn = random.Random(seed), list[Flight]()
    histories: list[list[FixedFlight]] = [[], []]

    def draw(count: int) -> list[Flight]:
        batch, clock = [], drawn[-1].eta if drawn else advance
        for number in range(len(drawn) + 1, len(drawn) + count + 1):
            clock += rng.uniform(1 - spread, 1 + spread) * 3600 / rate if number > 1 else 0
            eta, wake_class = SLOT * round(clock / SLOT), rng.choices(PAPER_SEPARATION.classes, mix)[0]
            if rng.random() < departures:
                batch.append(Flight(f"D{number}", wake_class, eta, operation="departure"))
            else:
                batch.append(Flight(f"A{number}", wake_class, eta, eta - advance, eta - advance + window))
        return batch

    def served(batch: list[Flight], history: list[FixedFlight], early: bool) -> list[FixedFlight]:
        t0 = history[-1].time if history else None
        problem = Problem(batch, runways, cross_runway=cross_runway, slot=SLOT, fixed=history, t0=t0)
        schedule = schedule_in_order(problem, (flight.id for flight in batch), early=early)
        classes = {flight.id: flight.wake_class for flight in batch}
        return [FixedFlight(a.id, classes[a.id], a.runway, a.sta) for a in schedule.assignments[-4 * runways :]]

    if not redraw:
        drawn += draw(flights)
    while len(drawn) < flights:
        for _ in range(_TRIES):
            batch = draw(min(_BATCH, flights - len(drawn)))
            if (late := served(batch, histories[0], False)) and (early := served(batch, histories[1], True)):
                drawn += batch
                histories = [late, early]
                break
        else:
            raise InputError(f"FCFS cannot serve {rate:g} flights an hour here. Lower the rate or widen the windows.")
    return Problem(drawn, runways, cross_runway=cross_runway, slot=SLOT)
