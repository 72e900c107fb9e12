"""The demo's print run, whose labels have hidden codes."""

from uuid import UUID

from closient.demo.cast import BRAND_ID, Cast
from closient.demo.shelf import ACTOR, SERUM
from resolver.decisions.keys import UnitKey
from resolver.goods import print_runs
from resolver.goods.print_runs import Label
from resolver.models import PrintRun, Registry
from resolver.scans import authenticating
from resolver.units import reading

LOT, SIZE = "SEALED1", 48


def make(cast: Cast) -> None:
    """Four shoppers have checked its last label's code, as if it had been copied."""
    order = print_runs.Order(SIZE, LOT, None, hidden_codes=True, markets=["CA"], consignee="Demo Imports")
    print_runs.make(SERUM, cast.brand.organization, ACTOR, order, LOT)
    copied = labels()[-1]
    key = UnitKey.of(SERUM, copied.link.serial or "")
    for shopper in range(4):
        authenticating.check(key, copied.hidden_code, f"demo {shopper}", authenticating.new_receipt())


def labels() -> list[Label]:
    """It is empty where an earlier release loaded the demo."""
    run = PrintRun.objects.filter(gtin=SERUM, idempotency_key=LOT, organization=UUID(BRAND_ID)).first()
    if run is None:
        return []
    return list(
        filter(None, print_runs.labels(run, Registry(gtin=SERUM, organization=run.organization), 1, SIZE))
    )


def unchecked() -> Label | None:
    """The next label whose code nobody has given, so that each visitor can be the first."""
    keyed = {SERUM + (label.link.serial or ""): label for label in labels()}
    units = reading.read(keyed)
    return next((label for key, label in keyed.items() if units[key].state.code_checks is None), None)
