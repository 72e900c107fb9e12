"""Calls to a source's API: patient with its rate limit, and bounded in count, size and time."""

import time
from typing import Any, NamedTuple

import httpx
import orjson

from resolver.goods.notices.drafts import Record, SourceError

# openFDA allows 1,000 calls a day with no key, and 240 a minute.
MOST_CALLS, SECONDS_BETWEEN_CALLS = 900, 0.25
MAX_REPLY_BYTES, MAX_REPLY_SECONDS = 50 * 1024 * 1024, 120
# The waits before each further try, unless the reply names its own.
RETRY_SECONDS, LONGEST_WAIT = (2, 5, 15), 65
_BUSY = (429, 500, 502, 503, 504)


class Reply(NamedTuple):
    records: list[Record]
    body: Any = None
    # From its `Link` header.
    following: httpx.URL | None = None

    def number_at(self, *path: str) -> int:
        """0 if the body has none there."""
        found = _at(self.body, *path)
        return found if isinstance(found, int) else 0


class Api:
    def __init__(self, client: httpx.Client) -> None:
        self.client = client
        self.asked: set[httpx.URL] = set()

    def get(self, url: httpx.URL, none_found: str = "") -> Reply:
        """`none_found` is the error code with which the API answers 404 for an empty result."""
        # The query may hold a key.
        name = url.copy_with(query=None, userinfo=b"")
        if url in self.asked or len(self.asked) >= MOST_CALLS:
            raise SourceError(f"The pages of {name} do not end.")
        time.sleep(SECONDS_BETWEEN_CALLS if self.asked else 0)
        self.asked.add(url)
        try:
            response, content = self._patiently(url)
        except httpx.HTTPError as error:
            raise SourceError(f"{name} could not be read: {error or type(error).__name__}") from None
        try:
            body = orjson.loads(content)
        except orjson.JSONDecodeError:
            body = None
        if response.status_code == 404 and none_found and _at(body, "error", "code") == none_found:
            return Reply([])
        if response.status_code != 200:
            advice = " Its rate limit is used up, so try again later." * (response.status_code == 429)
            raise SourceError(f"{name} answered {response.status_code}.{advice}")
        records = _at(body, "results")
        if not isinstance(records, list):
            raise SourceError(f"The reply of {name} is broken: expected JSON with a list of `results`.")
        return Reply(records, body, _following(url, response))

    def _patiently(self, url: httpx.URL) -> tuple[httpx.Response, bytes]:
        for seconds in RETRY_SECONDS:
            response, content = self._download(url)
            asked = response.headers.get("Retry-After", "")
            wait = int(asked) if asked.isdecimal() and len(asked) < 10 else seconds
            if response.status_code not in _BUSY or wait > LONGEST_WAIT:
                return response, content
            time.sleep(wait)
        return self._download(url)

    def _download(self, url: httpx.URL) -> tuple[httpx.Response, bytes]:
        content, deadline = bytearray(), time.monotonic() + MAX_REPLY_SECONDS
        with self.client.stream("GET", url) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > MAX_REPLY_BYTES or time.monotonic() > deadline:
                    limits = f"{MAX_REPLY_BYTES >> 20} MiB and {MAX_REPLY_SECONDS} seconds"
                    raise SourceError(f"A reply of {url.host} went past the limits of {limits}.")
        return response, bytes(content)


def _at(body: Any, *path: str) -> Any:
    for name in path:
        body = body.get(name) if isinstance(body, dict) else None
    return body


def _following(url: httpx.URL, response: httpx.Response) -> httpx.URL | None:
    """Only its query is taken, so that a reply cannot send us to another host."""
    links = (link["url"] for link in response.links.values() if link.get("rel", "").lower() == "next")
    query = next(links, "").partition("?")[2]
    if not query:
        return None
    key = {"api_key": url.params["api_key"]} if "api_key" in url.params else {}
    return url.copy_with(params=httpx.QueryParams(query).merge(key))
