"""The life of a genuine unit, with its mishaps."""

from benchmarks.simulation import assumptions as rate
from benchmarks.simulation.story import BrandCall, Story, TillCall
from benchmarks.simulation.world import DAY, HOUR, MINUTE, World
from resolver.decisions.places import distance_km

FREIGHTER_KMH = 850
HARVEST_SIZE = 40


def population(world: World) -> list[Story]:
    stories = [Story(world) for _ in range(rate.HONEST_UNITS)]
    for run in range(round(len(stories) * rate.HARVESTED / HARVEST_SIZE)):
        _harvest(stories[run * HARVEST_SIZE : (run + 1) * HARVEST_SIZE], f"harvester{run}")
    for story in stories:
        supply(story)
        if story.happens(rate.SOLD):
            sale_and_after(story)
        if story.happens(rate.LYING_ADDRESSES, "lying addresses"):
            _lies(story)
        if story.is_registered and story.happens(rate.SERIAL_UPLOADED_LATE):
            _upload_serial_late(story)
    return stories


def _harvest(stories: list[Story], address: str) -> None:
    first = stories[0]
    for number, story in enumerate(stories):
        story.gtin, story.is_registered, story.shop = first.gtin, first.is_registered, first.shop
        story.now = first.now + 15 * number
        story.mishaps.add("harvested")
        story.look(address, None)


def _wholesale(story: Story) -> None:
    """Other businesses in the city that it starts from handle it first, and book it out as `shipping`."""
    shop = story.shop
    if story.happens(rate.THROUGH_A_WHOLESALER, "wholesale"):
        story.shop = story.world.neighbour(shop)
        story.scan("shipping")
        story.wait(HOUR, 3 * DAY)
    if story.happens(rate.VOIDED_AND_TRANSFERRED, "voided, then transferred"):
        story.shop = story.world.neighbour(shop)
        story.ring_up_and_void()
        story.wait(HOUR, 7 * DAY)
        story.scan("shipping")
        story.wait(HOUR, 3 * DAY)
    story.shop = shop


def supply(story: Story) -> None:
    shop, by_air = story.shop, story.happens(rate.AIR_FREIGHT, "air freight")
    story.shop = story.world.abroad(shop) if by_air else shop
    with story.world.aside():
        _wholesale(story)
    if by_air:
        story.scan("receiving")
        story.now += distance_km(*story.shop.point, *shop.point) / FREIGHTER_KMH * HOUR
        story.wait(HOUR, 12 * HOUR)
        story.shop = shop
        story.scan("receiving")
    elif story.happens(rate.THROUGH_A_DEPOT):
        story.shop = story.world.neighbour(shop)
        story.scan("receiving")
        story.wait(HOUR, 3 * DAY)
        story.shop = shop
    if story.happens(rate.RECEIVED_AT_THE_SHOP):
        story.scan("receiving")
    if story.happens(rate.STOCK_COUNT, "stock count"):
        story.now += 7 * DAY - story.now % (7 * DAY)  # Every shop counts at one moment of the week.
        story.scan("receiving")
    if story.happens(rate.SHELF_CROWD, "a dozen shoppers at a shelf"):
        story.shoppers(12, shop, within=2 * DAY)
    story.wait(5 * MINUTE, 14 * DAY)


def sale_and_after(story: Story) -> None:
    story.sell()
    _returns(story)
    if story.happens(rate.OWNER_SCANS_50_TIMES, "owner scans 50 times"):
        story.shoppers(50, story.shop, within=10 * DAY, addresses=story.rng.randint(1, 8))
    elif story.happens(rate.SCANNED_BY_ITS_OWNER):
        story.shoppers(story.rng.randint(1, 3), story.shop, within=DAY, addresses=1)
    if story.happens(rate.GIFT_ABROAD, "gift scanned abroad"):
        story.wait(2 * DAY, 14 * DAY)
        story.shoppers(story.rng.randint(1, 5), story.world.abroad(story.shop), within=HOUR)


def _returns(story: Story) -> None:
    if story.happens(rate.RETURNED, "return"):
        story.wait(5 * MINUTE, 14 * DAY)
        story.scan("return")
        story.wait(HOUR, 7 * DAY)
        moved = story.happens(rate.RESOLD_ELSEWHERE, "resale elsewhere")
        story.shop = story.world.neighbour(story.shop) if moved else story.shop
        if moved and story.happens(rate.RECEIVED_AT_THE_SHOP):
            story.scan("receiving")
            story.wait(5 * MINUTE, 7 * DAY)
        story.sell()
    elif story.happens(rate.ONE_UNRECORDED_RETURN, "one unrecorded return"):
        sell_again(story, 1)
    elif story.happens(rate.TWO_UNRECORDED_RETURNS, "two unrecorded returns"):
        sell_again(story, 2)
    elif story.happens(rate.UNRECORDED_RETURN_MOVED, "unrecorded return, resold elsewhere"):
        story.shop = story.world.neighbour(story.shop)
        sell_again(story, 1)


def sell_again(story: Story, times: int) -> None:
    for _ in range(times):
        story.wait(HOUR, 14 * DAY)
        story.sell()


def _lies(story: Story) -> None:
    """One or two addresses claim to be abroad, starting the moment after the unit's last scan."""
    liars = [story.world.address() for _ in range(story.rng.randint(1, 2))]
    for _ in range(10):
        claimed = story.world.abroad(story.shop).point
        for liar in liars:
            story.wait(1, MINUTE)
            story.look(liar, claimed)


def _upload_serial_late(story: Story) -> None:
    if arrivals := [call.arrives for call in story.calls if isinstance(call, TillCall)]:
        story.mishaps.add("serial uploaded late")
        story.is_registered = False
        story.calls.append(BrandCall(min(arrivals) + story.rng.uniform(HOUR, 3 * DAY)))
