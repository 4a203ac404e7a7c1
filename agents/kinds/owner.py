"""An owner of assets of any types, among them the user's own."""

from typing import Annotated, Any, ClassVar, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

from ...core.options import Options
from ...core.spec import Fraction, Integer, NonNegative
from ...data.settings import Prices
from ...errors import InputError
from ..assets.base import Asset, Assets
from ..assets.registry import ASSET_KINDS
from ..calendar import Calendar
from ..participant import AgentSpec
from ..plug_ins import PlugInSpec
from .base import AssetOwner

_ONLY = "asset"  # the name of an asset whose type is its owner's `kind`
_DECLARED = ("couples_periods", "shortcuts", "takes_the_price", "buys_at_retail", "needs_forecast")
_TAKEN = {*dir(Assets), "listed", "places", "rulebook", *AgentSpec.model_fields, "quota"}


class AssetSpec(PlugInSpec):
    """The settings are the annotated attributes of the class."""

    role, key, base = "type of asset", "kind", Assets
    bundled = ASSET_KINDS

    kind: str
    bus: Integer | None = None

    @classmethod
    def options_of(cls, chosen: type) -> type[BaseModel]:
        name = chosen.__name__
        if chosen.__init__ is not Assets.__init__:  # type: ignore[misc]
            raise InputError(
                f"{name} may not define __init__. Annotate its settings, and use start."
            )
        try:
            hints = get_type_hints(chosen, include_extras=True)
        except NameError as error:
            raise InputError(f"the annotations of {name} cannot be read: {error}.") from None
        fields: dict[str, Any] = {}
        for setting, hint in hints.items():
            if setting in _DECLARED or setting.startswith("_") or get_origin(hint) is ClassVar:
                continue
            if setting in _TAKEN:
                raise InputError(
                    f"{name}: the engine uses the name '{setting}'. Rename that setting."
                )
            fields[setting] = (hint, getattr(chosen, setting, ...))
        return create_model("Options", __base__=Options, **fields)


class OwnerSpec(AgentSpec):
    assets: Annotated[dict[str, AssetSpec], Field(min_length=1)]
    quota: NonNegative = 0.0  # t/h
    forward_cover: Fraction | None = None
    forward_price: Prices | None = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        assets = given.get("assets") if isinstance(given, dict) else None
        for asset in assets.values() if isinstance(assets, dict) else ():
            if isinstance(asset, dict) and "bus" in asset:
                return {"bus": asset["bus"], **given}
        return given

    @classmethod
    def of_one_asset(cls, given: dict[str, Any]) -> "OwnerSpec":
        """From an agent whose `kind` is a type of asset, with the settings of both."""
        own = {key: each for key, each in given.items() if key in cls.model_fields}
        asset = {key: each for key, each in given.items() if key not in own}
        only = AssetSpec.model_validate(asset | {"kind": given["kind"]})
        return cls.model_validate(own | {"kind": "owner", "assets": {_ONLY: only}})


class Owner(AssetOwner):
    """Owns assets of any types, at any buses, and offers each on its own."""

    Settings = OwnerSpec
    usual_strategy = "markup"

    def assemble(self, spec: OwnerSpec, calendar: Calendar) -> list[Asset]:
        assets = []
        for name, each in spec.assets.items():
            key = "" if name == _ONLY else f"assets.{name}."
            label, settings = f"agents.{self.name}.{key}".rstrip("."), each.options_in(calendar)
            own_name = self.name if name == _ONLY else name
            asset = Asset(
                type=each.chosen, bus=each.bus, settings=settings, label=label, name=own_name
            )
            try:
                assets += each.chosen.places_of(asset)
            except InputError as error:
                raise InputError(f"{key}{error}") from None
        return assets
