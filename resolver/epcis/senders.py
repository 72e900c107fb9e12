"""What the organization that sent a document may do. These are the rights of the other routes."""

from functools import cache, cached_property
from uuid import UUID

from orgs.locations import Location
from orgs.models import Organization
from products import catalog
from resolver.decisions.sightings import RECEIVING, RETURN, SALE
from resolver.epcis.effects import BLOCK, PACK, REGISTER, UNPACK, reaches_inside
from resolver.epcis.reading.events import NO_GTIN, Event, gtin_of
from resolver.models import Packing

NOT_A_RETAILER, NOT_THE_OWNER, NO_SERIALS = "not_a_retailer", "not_trusted_owner", "no_serials"
RETAILERS_ONLY = (RECEIVING, SALE, RETURN)


class Sender:
    """`shop` is its key's, and `batch_id` names the scans that this document records."""

    def __init__(
        self, organization: Organization, shop: Location | None = None, batch_id: UUID | None = None
    ) -> None:
        self.organization, self.hex = organization, organization.id.hex
        self.shop, self.batch_id = shop, batch_id
        # The GTINs of the cases that this document packs.
        self.case_gtins: set[str] = set()
        self._owner_of, self._has_packed = cache(self._read_owner), cache(self._read_has_packed)

    def owns(self, gtin: str) -> bool:
        return self._owner_of(gtin) == self.hex

    def refusal(self, event: Event, effect: str, gtin: str) -> str:
        """Why the effect does not apply to this GTIN's keys, or the empty string."""
        if effect in RETAILERS_ONLY and not self.organization.is_retailer:
            return NOT_A_RETAILER
        if effect in (PACK, UNPACK):
            owners = {self._owner_of(gtin), self._owner_of(gtin_of(event.parent))}
            is_its_own = self._is_a_brand and owners <= {"", self.hex}
            return "" if self.organization.is_retailer or is_its_own else NOT_THE_OWNER
        if self.may_name(effect, gtin):
            return ""
        if not reaches_inside(event, effect):
            return NO_SERIALS if gtin == NO_GTIN else NOT_THE_OWNER
        return "" if self.may_ever(effect) and self._is_only_a_container(gtin) else NOT_THE_OWNER

    def may_ever(self, effect: str) -> bool:
        """Whatever the GTIN."""
        if effect in (REGISTER, BLOCK):
            return self._is_a_brand
        return self.organization.is_retailer or (self._is_a_brand and effect not in RETAILERS_ONLY)

    def may_name(self, effect: str, gtin: str) -> bool:
        """Whether the effect applies to the key itself, and not only to what is inside it."""
        if gtin == NO_GTIN:
            return False
        return (self.organization.is_retailer and effect not in (REGISTER, BLOCK)) or self.owns(gtin)

    def _is_only_a_container(self, gtin: str) -> bool:
        """Many brands leave their cases' GTINs out of the catalog."""
        return gtin == NO_GTIN or (
            not self._owner_of(gtin) and (gtin in self.case_gtins or self._has_packed(gtin))
        )

    @cached_property
    def _is_a_brand(self) -> bool:
        return catalog.trusted_gtins(self.organization).exists()

    def _read_owner(self, gtin: str) -> str:
        owner = catalog.trusted_owners([gtin]).get(gtin)
        return owner.hex if owner else ""

    def _read_has_packed(self, gtin: str) -> bool:
        return Packing.objects.filter(parent__startswith=gtin, organization=self.organization).exists()
