"""What goes wrong, and how long a flight waits before it diverts or is cancelled."""

from typing import Annotated, Self

from pydantic import model_validator

from .base import WHOLE, Duration, Section, Share, within


class Disturbances(Section):
    """What goes wrong. All is off by default."""

    prediction_error: Annotated[float, within(0, 0.25)] = 0
    delivery_error: Annotated[float, within(0, 120)] = 0
    pop_ups: Share = 0
    pop_up_notice: Duration = 480
    go_arounds: Share = 0
    go_around_seconds: tuple[Duration, Duration] = (690, 990)
    priority: Share = 0
    priority_weight: Annotated[float, within(1, 100)] = 10
    timetable_scatter: Annotated[float, within(0, 7200)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.go_around_seconds[0] > self.go_around_seconds[1]:
            raise ValueError("go_around_seconds falls. Give the least, then the most.")
        return self


class Patience(Section):
    """What a flight puts up with before it diverts or is cancelled."""

    holding: Annotated[int, within(0, 21_600), WHOLE] = 1800
    ground: Annotated[int, within(60, 86_400), WHOLE] = 7200
    go_arounds: Annotated[int, within(0, 10), WHOLE] = 3
