"""Records of numbers and arrays that Python and the compiled search share by address."""

from array import array
from ctypes import addressof, c_char
from functools import cache
from typing import Any, NamedTuple, Self, cast, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]

#: An array takes this many words: its address, then its length along each axis.
ARRAY_WORDS = 4
DTYPES = {Bytes: np.uint8, Ints: np.int32, Longs: np.int64, Floats: np.float64}


class Field(NamedTuple):
    """The first word of a field, and its type: ``int``, ``float``, a `Struct`, or an array's dtype."""

    word: int
    holds: Any


@cache
def fields_of(struct: type) -> dict[str, Field]:
    """Where each annotated field of a struct lies."""
    fields, word = {}, 0
    for name, hint in get_type_hints(struct).items():
        fields[name] = Field(word, np.dtype(DTYPES[hint]) if get_args(hint) else hint)
        word += ARRAY_WORDS if get_args(hint) else 1
    return fields


class Struct:
    """A block of 64-bit words with a field for each annotation of a subclass. Numbers start at 0.

    Compiled code may change numbers and the contents of arrays. Only Python replaces an array or a struct.
    """

    def __init__(self, **values: Any) -> None:
        fields = fields_of(cast(type, type(self)))
        vars(self)["_fields"] = fields
        self._hold(array("q", [0]) * (next(reversed(fields.values())).word + ARRAY_WORDS), values)

    def _hold(self, words: "array[int]", values: dict[str, Any]) -> None:
        vars(self).update(_words=words, _reals=memoryview(words).cast("B").cast("d"), address=words.buffer_info()[0])
        self._set(values)

    def __init_subclass__(cls) -> None:
        word = 0
        for name, hint in cls.__annotations__.items():
            if hint in (int, float):
                setattr(cls, name, _number(word, "_words" if hint is int else "_reals"))
            word += ARRAY_WORDS if get_args(hint) else 1

    def update(self, **values: Any) -> None:
        """Set several fields."""
        self._set(values)

    def _set(self, values: dict[str, Any]) -> None:
        own = vars(self)
        fields, words = own["_fields"], own["_words"]
        for name, value in values.items():
            word, holds = fields[name]
            if holds is int:
                words[word] = value
            elif holds is float:
                own["_reals"][word] = value
            elif isinstance(value, Struct):
                own[name], words[word] = value, vars(value)["address"]
            else:
                if value.dtype != holds:
                    raise TypeError(f"{type(self).__name__}.{name} must be an array of {holds}.")
                # `from_buffer` is the quickest way to an address, and refuses an array that is not contiguous.
                own[name], words[word] = value, addressof(c_char.from_buffer(value)) if value.size else 0
                for length in value.shape:
                    word += 1
                    words[word] = length

    def __setattr__(self, name: str, value: Any) -> None:
        self._set({name: value})

    def but(self, **values: Any) -> Self:
        """A copy with some fields replaced. It shares the other arrays."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._hold(vars(self)["_words"][:], values)
        return other


def _number(word: int, view: str) -> property:
    return property(lambda self: self.__dict__[view][word])
