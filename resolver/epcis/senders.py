"""What the organization that sent a document may do, as far as that does not depend on other events."""

from functools import cache, cached_property
from uuid import UUID, uuid4

from orgs.locations import Location
from orgs.models import Organization
from products import catalog
from resolver.decisions.chain.facts import FILL
from resolver.decisions.keys import gtin_of
from resolver.decisions.sightings import RECEIVING, RETURN, SALE
from resolver.epcis.effects import meaning_of
from resolver.epcis.reading.events import NO_GTIN, Event
from resolver.epcis.vocabulary import PACK, REGISTER, UNPACK
from resolver.models import ChainFact

NOT_A_RETAILER, NOT_THE_OWNER, NO_SERIALS = "not_a_retailer", "not_trusted_owner", "no_serials"
RETAILERS_ONLY = (RECEIVING, SALE, RETURN)


class Sender:
    """`shop` is its key's, and `batch_id` names this job and the scans that it records."""

    def __init__(
        self, organization: Organization, shop: Location | None = None, batch_id: UUID | None = None
    ) -> None:
        self.organization, self.hex = organization, organization.id.hex
        self.shop, self.batch_id = shop, batch_id or uuid4()
        # The GTINs of the cases that this document packs.
        self.case_gtins: set[str] = set()
        self._owner_of, self._has_packed = cache(self._read_owner), cache(self._read_has_packed)

    def owns(self, gtin: str) -> bool:
        return self._owner_of(gtin) == self.hex

    def forwards(self, gtin: str) -> bool:
        """Whether its commissioning of this product is the word of a supplier who is not on this server."""
        return self.organization.is_retailer and gtin != NO_GTIN and not self._owner_of(gtin)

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
        if not meaning_of(event).reaches_inside(effect):
            return NO_SERIALS if gtin == NO_GTIN else NOT_THE_OWNER
        is_a_container = gtin == NO_GTIN or gtin in self.case_gtins or self._has_packed(gtin)
        return "" if self.may_be_its_case(event, effect, gtin) and is_a_container else NOT_THE_OWNER

    def may_be_its_case(self, event: Event, effect: str, gtin: str) -> bool:
        """Many brands leave their cases' GTINs out of the catalog, and the packing may come later."""
        return meaning_of(event).reaches_inside(effect) and self.may_ever(effect) and not self._owner_of(gtin)

    def may_ever(self, effect: str) -> bool:
        """Whether the sender could have the right to this effect for any GTIN at all."""
        if effect == REGISTER:
            return self._is_a_brand
        return self.organization.is_retailer or (self._is_a_brand and effect not in RETAILERS_ONLY)

    def may_name(self, effect: str, gtin: str) -> bool:
        """Whether the effect applies to the key itself, and not only to what is inside it."""
        return gtin != NO_GTIN and ((self.organization.is_retailer and effect != REGISTER) or self.owns(gtin))

    @cached_property
    def _is_a_brand(self) -> bool:
        return catalog.trusted_gtins(self.organization).exists()

    def _read_owner(self, gtin: str) -> str:
        owner = catalog.trusted_owners([gtin]).get(gtin)
        return owner.hex if owner else ""

    def _read_has_packed(self, gtin: str) -> bool:
        filled = ChainFact.objects.filter(key__startswith=gtin, kind=FILL, organization=self.organization)
        return not self._owner_of(gtin) and filled.exists()
