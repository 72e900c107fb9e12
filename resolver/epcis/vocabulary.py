"""Every business step and disposition of GS1's Core Business Vocabulary (CBV) 2.0, and what it does here."""

from resolver.decisions.sightings import RECEIVING, RETURN, SALE, SHIPPING

# With the kinds of scan, these are the effects. A report counts them under the same names.
REGISTER, FORWARD, PACK, UNPACK = "registered", "forwarded", "packed", "unpacked"
BLOCK, LIFT, USE_UP, VOID_SHIPPING = "blocked", "lifted", "used_up", "voided"
SCANS = (RECEIVING, SHIPPING, SALE, RETURN)
NOTHING = ""

STEPS = {
    "accepting": RECEIVING,
    "arriving": RECEIVING,
    "assembling": NOTHING,
    "collecting": NOTHING,
    "commissioning": REGISTER,
    "consigning": SHIPPING,
    "creating_class_instance": NOTHING,
    "cycle_counting": NOTHING,
    "decommissioning": BLOCK,
    "departing": SHIPPING,
    "destroying": BLOCK,
    "disassembling": NOTHING,
    "dispensing": SALE,
    "encoding": NOTHING,
    "entering_exiting": NOTHING,
    "holding": NOTHING,
    "inspecting": NOTHING,
    "installing": NOTHING,
    # It silences an RFID tag, and says nothing of the goods.
    "killing": NOTHING,
    "loading": NOTHING,
    "other": NOTHING,
    # An aggregation's action packs and unpacks, whatever its step.
    "packing": NOTHING,
    "picking": NOTHING,
    "receiving": RECEIVING,
    "removing": NOTHING,
    "repackaging": NOTHING,
    "repairing": NOTHING,
    "replacing": NOTHING,
    "reserving": NOTHING,
    "retail_selling": SALE,
    "sampling": NOTHING,
    "sensor_reporting": NOTHING,
    "shipping": SHIPPING,
    "staging_outbound": NOTHING,
    "stock_taking": NOTHING,
    "stocking": NOTHING,
    "storing": NOTHING,
    "transporting": NOTHING,
    "unloading": NOTHING,
    "unpacking": NOTHING,
    "void_shipping": VOID_SHIPPING,
}

# A block's reason is the disposition's name. resolver.decisions.bans tells which are temporary.
DISPOSITIONS = {
    "active": LIFT,
    "available": LIFT,
    "completeness_inferred": NOTHING,
    "completeness_verified": NOTHING,
    "conformant": LIFT,
    "container_closed": NOTHING,
    "container_open": NOTHING,
    "damaged": BLOCK,
    "destroyed": BLOCK,
    # These two sales count only in an event with no step.
    "dispensed": SALE,
    "retail_sold": SALE,
    "disposed": BLOCK,
    "encoded": NOTHING,
    "expired": BLOCK,
    "in_progress": NOTHING,
    "in_transit": NOTHING,
    "inactive": BLOCK,
    # A delivery differs from its paperwork, which says nothing against the goods that came.
    "mismatch_class": NOTHING,
    "mismatch_instance": NOTHING,
    "mismatch_quantity": NOTHING,
    "needs_replacement": BLOCK,
    "no_pedigree_match": BLOCK,
    "non_conformant": BLOCK,
    "non_sellable_other": BLOCK,
    "partially_dispensed": NOTHING,
    "recalled": BLOCK,
    "reserved": NOTHING,
    "returned": RETURN,
    "sellable_accessible": LIFT,
    "sellable_not_accessible": LIFT,
    "stolen": BLOCK,
    "unavailable": BLOCK,
    "unknown": NOTHING,
}
