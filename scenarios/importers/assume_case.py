"""One case of an ASSUME folder's config.yaml: its time, its markets and the files that it uses."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from ...errors import InputError, suggest
from ..yaml_files import read_yaml, without_origins

CONFIG = "config.yaml"
DAY = timedelta(days=1)

_DURATION = re.compile(r"(\d+(?:\.\d+)?)? *(min|m|h|d)", re.IGNORECASE)
_UNITS = {"min": timedelta(minutes=1), "m": timedelta(minutes=1), "h": DAY / 24, "d": DAY}
_USUAL_PRICE_LIMIT = 3000.0


@dataclass(frozen=True)
class AssumeCase:
    folder: Path
    name: str
    settings: dict[str, Any]
    other_cases: list[str]

    @classmethod
    def read(cls, folder: Path, name: str | None) -> "AssumeCase":
        """Without a name it is the first case, as in ASSUME."""
        folder = folder.parent if folder.name == CONFIG and folder.is_file() else folder
        path = _config_in(folder)
        try:
            cases = without_origins(read_yaml(path))
        except InputError as error:
            if "is not a scenario" not in str(error):
                raise
            cases = {}
        if not cases:
            raise InputError(f"{path} holds no case. Each needs a name, with its settings below.")
        name = next(iter(cases)) if name is None else name
        if name not in cases:
            raise InputError(f"{path} has no case '{name}'. {suggest(name, cases)}")
        if not isinstance(cases[name], dict):
            raise InputError(
                f"{path}: '{name}' is not a case. Each needs a name, with its settings below."
            )
        return cls(folder.resolve(), name, cases[name], [each for each in cases if each != name])

    def error(self, key: str, problem: str) -> InputError:
        return InputError(f"{self.folder / CONFIG}: {self.name}.{key}: {problem}.")

    def file(self, role: str) -> Path | None:
        """A table has the name of its role, unless the case names another file or none."""
        if role not in self.settings:
            path = self.folder / f"{role}.csv"
            return path if path.exists() else None
        named = self.settings[role]
        if named is not None and not (self.folder / str(named)).is_file():
            raise self.error(role, f"there is no file '{named}' in the folder")
        return None if named is None else self.folder / str(named)

    def span(self) -> tuple[datetime, datetime]:
        start, end = self._moment("start_date"), self._moment("end_date")
        if end <= start:
            raise self.error("end_date", "must come after start_date")
        return start, end

    def step(self) -> timedelta:
        given = self._required("time_step")
        step = duration_of(given)
        if not step or DAY % step:
            raise self.error("time_step", f"must divide a day, as 1h or 15min do, not '{given}'")
        return step

    def markets(self) -> dict[str, dict[str, Any]]:
        markets = self._required("markets_config")
        if not isinstance(markets, dict) or not all(isinstance(m, dict) for m in markets.values()):
            raise self.error("markets_config", "must give each market a name and settings")
        return markets

    def energy_market(self) -> str:
        """The name of the first market that trades energy, other than for redispatch."""
        for name, market in self.markets().items():
            is_redispatch = market.get("market_mechanism") == "redispatch"
            if market.get("product_type", "energy") == "energy" and not is_redispatch:
                return name
        raise self.error("markets_config", "has no market with `product_type: energy`")

    def price_limits(self) -> tuple[float, float]:
        floor = self._price("minimum_bid_price", -_USUAL_PRICE_LIMIT)
        return floor, self._price("maximum_bid_price", _USUAL_PRICE_LIMIT)

    def _price(self, key: str, usual: float) -> float:
        market = self.energy_market()
        given = self.markets()[market].get(key)
        try:
            return usual if given is None else float(given)
        except (TypeError, ValueError):
            place = f"markets_config.{market}.{key}"
            raise self.error(place, f"must be a number, not '{given}'") from None

    def _required(self, key: str) -> Any:
        if self.settings.get(key) is None:
            raise self.error(key, "is missing; add it")
        return self.settings[key]

    def _moment(self, key: str) -> datetime:
        given = self._required(key)
        try:
            return datetime.fromisoformat(str(given).replace("/", "-")).replace(tzinfo=None)
        except ValueError:
            raise self.error(key, f"write it like 2019-01-31 00:00, not '{given}'") from None


def duration_of(text: object) -> timedelta | None:
    match = _DURATION.fullmatch(str(text).strip())
    return float(match[1] or 1) * _UNITS[match[2].lower()] if match else None


def _config_in(folder: Path) -> Path:
    if not folder.exists():
        raise InputError(f"{folder} does not exist. Name the folder that holds {CONFIG}.")
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Name the folder that holds {CONFIG}.")
    if (folder / CONFIG).exists():
        return folder / CONFIG
    inside = sorted(path.parent.name for path in folder.glob(f"*/{CONFIG}"))
    advice = f" Name one of the folders in it. {suggest('', inside)}" if inside else ""
    raise InputError(f"{folder} has no {CONFIG}, so it is not an ASSUME input folder.{advice}")
