"""How well a fitted scenario matched days that it was not fitted on."""

from typing import Annotated

from pydantic import Field

from .base import WHOLE, Section, within

_Seconds = Annotated[float, within(0, 86_400)]


class Accuracy(Section):
    """Mean absolute errors of the daily mean transit, by what the model was told. No run acts on them."""

    fitted_on: Annotated[str, Field(strict=True)] = ""
    tried_on: Annotated[str, Field(strict=True)] = ""
    days: Annotated[int, within(0, 100_000), WHOLE] = 0
    told_nothing: _Seconds | None = None
    told_weather_and_runways: _Seconds | None = None
    as_flown: _Seconds | None = None
    guess: _Seconds | None = None
    queue: _Seconds | None = None
