"""Who drives a railway's trains."""

from typing import Literal

from engine.model.settings import Settings, setting

DriverKind = Literal["ato", "advice", "card"]
DRIVERS: dict[DriverKind, str] = {
    "ato": "An ATO",
    "advice": "A person with live advice",
    "card": "A person with the card",
}
USUAL_BRAKING_PCT = 90


class WhoDrives(Settings):
    """An ATO is not written down, so that older releases read a railway that has one."""

    driver: DriverKind = setting(
        "ato", "Who drives", "Today and to the plan.", exclude_if=lambda kind: kind == "ato"
    )
    braking_pct: float = setting(
        USUAL_BRAKING_PCT,
        "A person's braking",
        "Of the train's full service brake. Assumed.",
        "%",
        ge=30,
        le=100,
        exclude_if=lambda pct: pct == USUAL_BRAKING_PCT,
    )

    @property
    def who_drives(self) -> "WhoDrives":
        """These settings alone, where a model has others too."""
        return WhoDrives(driver=self.driver, braking_pct=self.braking_pct)
