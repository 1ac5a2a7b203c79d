"""Takes the package and the licence from the top of the checkout, or from the sdist that they went into."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class SharedSources(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        here = Path(self.root)
        top = here if (here / "horda").is_dir() else here.parents[1]
        build_data["force_include"][str(top / "horda")] = "horda"
        if self.target_name == "wheel":
            build_data["extra_metadata"][str(top / "LICENSE")] = "LICENSE"
        else:
            build_data["force_include"][str(top / "LICENSE")] = "LICENSE"
