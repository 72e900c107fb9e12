from tests.things import GTIN

API = "/compliance/api/v1"
OF_PRODUCT = f"{API}/products/{GTIN}/recalls"
FEED = f"{API}/recalls"
ENDED = {"status": "TERMINATED"}
UNCATALOGUED = "04006381333931"


def url(recall):
    return f"{FEED}/{recall['id']}"


def titles(page):
    return [recall["title"] for recall in page["data"]]
