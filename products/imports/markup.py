"""Shops keep descriptions as HTML, and the catalog keeps text."""

import html
import re

_BLOCKS = "p|div|br|hr|li|ul|ol|dl|dt|dd|tr|table|h[1-6]|blockquote|section"
_INLINE = "a|b|i|u|em|strong|span|font|img|sup|sub|small|td|th|meta|iframe|script|style"
_KNOWN_TAG = re.compile(rf"</?(?:{_BLOCKS}|{_INLINE})(?:\s[^<>]*+)?/?>", re.IGNORECASE)
_HIDDEN = re.compile(r"<(script|style)\b.*?(?:</\1\s*>|\Z)|<!--.*?(?:-->|\Z)", re.IGNORECASE | re.DOTALL)
_BREAK = re.compile(rf"</?(?:{_BLOCKS})\b[^<>]*+>", re.IGNORECASE)
_TAG = re.compile(r"</?[a-zA-Z][^<>]*+>")
_CELL_END = re.compile("</t[dh]>", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,10};")


def unescaped(text: str) -> str:
    """Only entities with their semicolon, so that `salt&notes` stays as it is."""
    return _ENTITY.sub(lambda found: html.unescape(found[0]), text)


def plain_text(text: str) -> str:
    if not _KNOWN_TAG.search(text):
        return unescaped(text)
    # WooCommerce writes a line break as a backslash and an n.
    broken = _BREAK.sub("\n", _HIDDEN.sub("", text.replace("\\n", "\n")))
    lines = unescaped(_TAG.sub("", _CELL_END.sub(" ", broken))).splitlines()
    return "\n".join(filter(None, (" ".join(line.split()) for line in lines)))
