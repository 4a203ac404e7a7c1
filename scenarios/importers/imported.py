"""What every importer returns: a scenario, and what to tell the user about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..yaml_files import to_yaml
from .omissions import Omissions

SCENARIO = "scenario.yaml"


@dataclass(frozen=True)
class ImportedScenario:
    origin: str  # the simulator or the data set
    remarks: list[str]  # the first says what was imported
    settings: dict[str, Any]
    omissions: Omissions
    made_files: dict[str, str] = field(default_factory=dict)  # by name; series that it worked out

    def settings_in(self, folder: Path) -> dict[str, Any]:
        """With full paths to the made files in that folder, as `data_dir` is another one."""

        def located(value: Any) -> Any:
            if not isinstance(value, Mapping):
                return value
            if value.get("file") in list(self.made_files):
                return {**value, "file": str(folder.resolve() / value["file"])}
            return {key: located(each) for key, each in value.items()}

        return dict(located(self.settings))

    def text(self, folder: Path) -> str:
        """The scenario file for that folder, which opens with what was left out."""
        comments = list(self.omissions.as_comments())
        heading = "# Not carried over:" if comments else "# Everything was carried over."
        settings = to_yaml(self.settings_in(folder))
        return "\n".join([f"# Imported from {self.origin}.", heading, *comments, "", settings])

    def write(self, folder: Path, stage: Path | None = None) -> Path:
        """Returns the scenario's path. The files go to `stage`, if the caller then moves them."""
        for name, text in {**self.made_files, SCENARIO: self.text(folder)}.items():
            ((stage or folder) / name).write_text(text, encoding="utf-8")
        return folder / SCENARIO
