"""Studies of policies: run them, read their results as pandas tables, and plot them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .plots.flights import plot_delay_by as plot_delay_by
    from .plots.flights import plot_delay_distribution as plot_delay_distribution
    from .plots.flights import plot_delay_parts as plot_delay_parts
    from .plots.flights import plot_solver_time as plot_solver_time
    from .plots.flights import plot_stability as plot_stability
    from .plots.over_time import plot_cumulative_cost as plot_cumulative_cost
    from .plots.over_time import plot_delay as plot_delay
    from .plots.over_time import plot_demand as plot_demand
    from .plots.over_time import plot_holding as plot_holding
    from .plots.over_time import plot_throughput as plot_throughput
    from .plots.runway_use import plot_runways as plot_runways
    from .plots.runway_use import plot_separation as plot_separation
    from .plots.runway_use import plot_spacing as plot_spacing
    from .plots.schedules import plot_pareto as plot_pareto
    from .plots.schedules import plot_schedules as plot_schedules
    from .plots.style import save_plot as save_plot
    from .plots.sweeps import plot_capacity as plot_capacity
    from .plots.sweeps import plot_envelope as plot_envelope
    from .plots.sweeps import plot_saturation as plot_saturation
    from .plots.sweeps import plot_sweep as plot_sweep
    from .studies.capacities import Capacity as Capacity
    from .studies.capacities import capacity as capacity
    from .studies.comparing import compare as compare
    from .studies.comparing import simulate as simulate
    from .studies.comparison import Comparison as Comparison
    from .studies.hindsight import Hindsight as Hindsight
    from .studies.hindsight import hindsight as hindsight
    from .studies.loading import load_results as load_results
    from .studies.sweeps import Sweep as Sweep
    from .studies.sweeps import sweep as sweep
    from .validation.figures import plot_observed_gaps as plot_observed_gaps
    from .validation.figures import plot_observed_landings as plot_observed_landings
    from .validation.figures import plot_observed_transit as plot_observed_transit
    from .validation.validate import Validation as Validation
    from .validation.validate import validate as validate

# Each name is imported when first used, so that a worker that draws nothing never loads Matplotlib.
_PUBLIC = {
    "studies.capacities": ("Capacity", "capacity"),
    "studies.comparing": ("compare", "simulate"),
    "studies.comparison": ("Comparison",),
    "studies.hindsight": ("Hindsight", "hindsight"),
    "studies.loading": ("load_results",),
    "plots.flights": (
        "plot_delay_by",
        "plot_delay_distribution",
        "plot_delay_parts",
        "plot_solver_time",
        "plot_stability",
    ),
    "plots.runway_use": ("plot_runways", "plot_separation", "plot_spacing"),
    "plots.schedules": ("plot_pareto", "plot_schedules"),
    "plots.style": ("save_plot",),
    "plots.sweeps": ("plot_capacity", "plot_envelope", "plot_saturation", "plot_sweep"),
    "plots.over_time": ("plot_cumulative_cost", "plot_delay", "plot_demand", "plot_holding", "plot_throughput"),
    "studies.sweeps": ("Sweep", "sweep"),
    "validation.validate": ("Validation", "validate"),
    "validation.figures": ("plot_observed_gaps", "plot_observed_landings", "plot_observed_transit"),
}

__all__ = sorted(name for names in _PUBLIC.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _PUBLIC.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
