"""A class that a scenario names, with its options: a bundled one, or the user's own."""

import inspect
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar, get_args
from weakref import WeakKeyDictionary

from pydantic import BaseModel, ConfigDict, PrivateAttr, model_validator

from ..core.arrays import Floats
from ..core.options import options_model
from ..core.user_code import find_named, lasting_name, name_of
from ..data.settings import Prices, Series
from ..errors import InputError, suggest
from .calendar import Calendar

_known_series: WeakKeyDictionary[Calendar, dict[str, Floats]] = WeakKeyDictionary()


class PlugInSpec(BaseModel):
    """It holds the class itself, as a name may mean nothing on a worker. Options are its extras."""

    model_config = ConfigDict(frozen=True, extra="allow")

    role: ClassVar[str]  # in messages
    key: ClassVar[str]  # that names the class
    base: ClassVar[type]
    bundled: ClassVar[Mapping[str, type]] = {}

    _chosen: type = PrivateAttr()
    _options: dict[str, Any] = PrivateAttr()  # with the defaults of series
    _series: list[str] = PrivateAttr()

    @classmethod
    def find(cls, name: str) -> Any:
        """A bundled name, `module:Class` or `file.py:Class`."""
        if name in cls.bundled:
            return cls.bundled[name]
        if ":" not in name:
            advice = f"{suggest(name, cls.bundled)} " if cls.bundled else ""
            raise InputError(
                f"there is no {cls.role} '{name}'. {advice}Name your own as module:Class."
            )
        found = find_named(name, cls.is_its_class)
        if not cls.is_its_class(found):
            raise InputError(f"{name} must be a subclass of gridagora.{cls.base.__name__}.")
        if inspect.isabstract(found):
            missing = " and ".join(sorted(found.__abstractmethods__))
            raise InputError(f"{found.__name__} must define {missing}.")
        return found

    @classmethod
    def is_its_class(cls, value: object) -> bool:
        return isinstance(value, type) and issubclass(value, cls.base) and value is not cls.base

    @classmethod
    def as_mapping(cls, given: Any) -> Any:
        """A name or a class stands for a mapping with just that."""
        given = {cls.key: given} if isinstance(given, str | type) else given
        if isinstance(given, dict) and isinstance(given.get(cls.key), type):
            return given | {cls.key: name_of(given[cls.key])}
        return given

    @classmethod
    def options_of(cls, chosen: type) -> type[BaseModel]:
        return options_model(chosen)

    @model_validator(mode="wrap")
    @classmethod
    def _check_options(cls, given: Any, validate: Any) -> Any:
        if isinstance(given, cls):
            return given
        given, key = cls.as_mapping(given), cls.key
        if isinstance(given, cls.base):
            raise ValueError(
                f"give the class, not an instance: {{'{key}': Class, 'option': value}}"
            )
        if not isinstance(given, dict) or not isinstance(given.get(key), str):
            raise ValueError(
                f"must be a {cls.role}'s name, or a mapping with its {key} and options"
            )
        own = {name: value for name, value in given.items() if name in cls.model_fields}
        own[key] = lasting_name(given[key])
        chosen = cls.find(own[key])
        model = _options_of(cls, chosen)
        series = _series_of(model)
        defaults = {name: each for name, each in series.items() if each is not None}
        options = defaults | {str(name): each for name, each in given.items() if name not in own}
        checked = dict(model.model_validate(options))
        # A series must be among the extras to be read, but a number needs no reading.
        stored = [name for name in options if name in given or not isinstance(checked[name], float)]
        spec = validate(own | {name: checked[name] for name in stored})
        spec._chosen, spec._options, spec._series = chosen, checked, list(series)
        return spec

    @property
    def chosen(self) -> Any:
        return self._chosen

    @property
    def user_code(self) -> list[Any]:
        """The classes and functions of the user's that it runs."""
        return [self._chosen] if ":" in getattr(self, self.key) else []

    def options_in(self, calendar: Calendar) -> dict[str, Any]:
        """All its options, with each series as an array [calendar day, period]."""
        options = dict(self._options)
        for name in self._series:
            if options[name] is not None:
                options[name] = shared_series(calendar, options[name])
        return options


class NamedSpec(PlugInSpec):
    """The options are the arguments of the class's `__init__`."""

    key = "name"

    name: str

    @property
    def _passed(self) -> list[str]:
        return list(dict.fromkeys([*(self.model_extra or {}), *self._series]))

    def create_in(self, calendar: Calendar) -> Any:
        options = self.options_in(calendar)
        return self._chosen(**{name: options[name] for name in self._passed})


@lru_cache(maxsize=64)
def _options_of(spec: type[PlugInSpec], chosen: type) -> type[BaseModel]:
    """Making a model takes milliseconds, and a fleet names one class hundreds of times."""
    return spec.options_of(chosen)


def shared_series(calendar: Calendar, series: Series) -> Floats:
    """The same array for all that name the same series. It cannot be changed."""
    known = _known_series.setdefault(calendar, {})
    if (key := repr(series)) not in known:
        known[key] = calendar.power(series)
        known[key].flags.writeable = False
    return known[key]


def _series_of(model: type[BaseModel]) -> dict[str, Any]:
    """The options that are series, each with its default or None."""
    kinds = (Series, Prices)
    bare = [get_args(kind)[0] for kind in kinds]
    return {
        name: None if field.is_required() else field.default
        for name, field in model.model_fields.items()
        if field.annotation in bare or any(kind in get_args(field.annotation) for kind in kinds)
    }
