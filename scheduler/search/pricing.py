"""Set up the Lagrangian relaxation of a stretch of flights (docs/algorithm.md, "Prices")."""

import math

import numpy as np

from ..kernel.jit import call
from ..kernel.layout import NEVER, Grid, Prices
from ..kernel.relaxation import Market, raise_prices
from ..kernel.structs import Floats, Ints
from .budget import Budget
from .grid import Landing

#: The most slots times cells that the tables of one stretch may have.
_MOST_ENTRIES = 4_000_000
#: The tables go on this many of the longest separations past the incumbent's last landing.
_OVERHANG = 2
#: About so many labels' work is done between looks at the budget.
_AT_ONCE = 200_000
TUNE = dict(pace=0.3, memory=0.1, toll_weight=1.0, grow=1.1, shrink=0.66, patience=20)
START = 1.0


def market_for(grid: Grid, first: int, end: int, incumbent: list[Landing], cost: float) -> Market | None:
    """The search for prices on the flights from ``first`` to ``end``; None if its tables would be too large.

    Those flights have the landings ``incumbent``, and a bound above ``cost`` would be of no more use.
    """
    flights, usable = end - first, grid.first[first:end] < NEVER
    start = int(grid.first[first:end].min())
    stop = max(incumbent[-1][2], int(grid.ideal[first:end][usable].max())) + _OVERHANG * int(grid.behind.max())
    slots, cells = stop - start, grid.cells
    if slots * cells > _MOST_ENTRIES:
        return None
    clique, width = _cliques(grid, first, end)
    beyond = np.maximum(stop - grid.eta[first:end], 0) * grid.late[first:end, None]
    prices = Prices(
        first=first,
        end=end,
        start=start,
        price=np.zeros(flights),
        price_from=np.zeros(flights + 1),
        to_go=np.zeros((slots + 1, cells)),
        refund=np.zeros(slots + 1),
    )
    return Market(
        grid=grid,
        prices=prices,
        slots=slots,
        clique=clique,
        width=width,
        ceiling=np.where(usable & (grid.last[first:end] >= stop), beyond, math.inf).min(axis=1),
        target=cost,
        value=-math.inf,
        best_price=_first_prices(grid, first, end, incumbent, cost),
        price_trend=np.zeros(flights),
        **{name: np.zeros((len(width), slots)) for name in ("best_toll", "toll_trend", "toll", "charge")},
        **{name: np.full((slots + 1, cells), -1, np.int64) for name in ("choice", "runner_up_choice")},
        **{name: np.empty(flights, np.int32) for name in ("lowest", "sibling", "active")},
        runner_up=np.zeros((slots + 1, cells)),
        opening=np.empty(slots, np.int32),
        **TUNE,
    )


def improve_prices(market: Market, rounds: int, budget: Budget) -> None:
    """Take up to so many steps. The prices are valid after any number."""
    batch = 1
    while rounds > 0:
        market.update(rounds=min(batch, rounds), work=0)
        call(raise_prices, market)
        budget.used += market.work
        if budget.spent or market.value >= market.target:
            return
        rounds, batch = rounds - batch, 1 + _AT_ONCE * (batch + 1) // (market.work + 1)


def _first_prices(grid: Grid, first: int, end: int, incumbent: list[Landing], cost: float) -> Floats:
    return np.full(end - first, START * cost / (end - first))


def _cliques(grid: Grid, first: int, end: int) -> tuple[Ints, Ints]:
    """Greedily, sets of cells on several runways in which any two landings are some slots apart; and those slots."""
    kinds, runways = grid.kinds, grid.runways
    flights = np.zeros((kinds, runways))
    np.add.at(flights, grid.kind[first:end], grid.first[first:end] < NEVER)
    runway = np.arange(grid.cells) // kinds
    model = grid.group[runway] * kinds + np.arange(grid.cells) % kinds  # interchangeable runways share their tolls
    apart, weight = np.minimum(grid.behind, grid.behind.T), flights.T.ravel()
    clique, widths = np.zeros(grid.cells, np.int32), [0]
    while (free := (weight > 0) & (clique == 0)).any():
        across = apart[np.outer(free, free) & (runway[:, None] != runway)]
        options = [(width, _grown(apart >= width, free, runway, model)) for width in np.unique(across[across > 0])[:8]]
        width, members = max(options, key=lambda option: option[0] * weight[option[1]].sum() ** 2, default=(0, free))
        if not (width and members.any()):
            break
        clique[members] = len(widths)
        widths.append(width)
    return clique, np.array(widths, np.int32)


def _grown(linked: np.ndarray, free: np.ndarray, runway: np.ndarray, model: np.ndarray) -> np.ndarray:
    """A clique of ``linked`` cells that spans runways, starting from the cell with most links to other runways."""
    members, allowed = np.zeros_like(free), free.copy()
    links = (linked & free & (runway[:, None] != runway)).sum(axis=1)
    for cell in np.argsort(-links, kind="stable").tolist():
        alike = model == model[cell]
        if links[cell] and allowed[alike].all() and linked[np.ix_(alike, alike)].all():
            members |= alike
            allowed &= linked[alike].all(axis=0) & ~alike
    return members if len(set(runway[members].tolist())) > 1 else np.zeros_like(free)
