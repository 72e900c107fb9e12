"""A retailer's retraction, with all that followed from the scans."""

from django.db.models import QuerySet

from closient.lib.chunks import chunks
from orgs.models import Organization
from resolver.goods.containers import store
from resolver.models import ContainerScan, EpcisEvent, Scan
from resolver.scans import retractions
from resolver.scans.following import SCANS_AT_ONCE, Follower


def take_back(
    retailer: Organization, of_units: QuerySet[Scan], of_containers: QuerySet[ContainerScan], reason: str
) -> int:
    """Returns how many scans of units it retracted. What they had taken out of a container is back in it."""
    # First, so that a call past the limit changes nothing.
    retractions.retract(retailer, of_units, reason, dry_run=True)
    named = [
        *of_units.filter(container="").values_list("unit_id", "scanned_at"),
        *of_containers.values_list("key", "scanned_at"),
    ]
    _forget_epcis_events(retailer, of_units, of_containers)
    count = retractions.retract(retailer, of_units, reason, dry_run=False)
    of_containers.delete()
    for some in chunks(named, SCANS_AT_ONCE):
        keys, times = zip(*some, strict=True)
        Follower().revise(store.containers_around(keys), since=min(times).timestamp())
    return count


def _forget_epcis_events(retailer: Organization, *scans: QuerySet[Scan] | QuerySet[ContainerScan]) -> None:
    """So that the documents that these scans came from are no duplicates when they are sent again."""
    ids = {
        event_id.removeprefix("epcis:")
        for some in scans
        for event_id in some.filter(event_id__regex=r"^epcis:[0-9]{1,18}$")
        .values_list("event_id", flat=True)
        .distinct()
    }
    EpcisEvent.objects.filter(organization=retailer, id__in=ids).update(is_applied=False)
