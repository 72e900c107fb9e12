from datetime import date

from django import template
from django.template.defaultfilters import stringfilter
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import format_html

from closient.lib.web import ids
from console.wording import for_people
from orgs import mail
from resolver.decisions import reasons
from resolver.decisions.lots.ranges import LotEntry
from resolver.goods.recalls import lines
from resolver.goods.registry import serial_lists

register = template.Library()
register.filter("short", ids.short)
register.filter("in_words", reasons.in_words)
register.filter("name_of", lambda name: reasons.in_words([name]))
register.filter("words", lambda text: text.split())
register.filter("as_listed", serial_lists.as_listed)
register.filter("one_line", stringfilter(mail.one_line))
register.filter("for_people", for_people)
register.filter("spaced", lambda name: str(name).replace("_", " "))


@register.simple_tag(takes_context=True)
def menu_item(context: template.Context, name: str, words: str) -> str:
    address, here = reverse(f"console:{name}", args=[context["org"]]), context["request"].path
    is_current = here == address or (name != "home" and here.startswith(address))
    return format_html(
        '<li><a href="{}" aria-current="{}">{}</a></li>', address, "page" if is_current else "false", words
    )


@register.filter
def lots(entries: list[LotEntry]) -> str:
    """Entries that hold commas of their own are kept apart by semicolons."""
    written = dict.fromkeys(lines.write(entries).splitlines())
    return ("; " if any("," in line for line in written) else ", ").join(written)


@register.filter
def day(value: date | str) -> str:
    """A till's answer has its dates as text."""
    return date_format(date.fromisoformat(str(value)), "j M Y")


@register.filter
def plain(value: object) -> str:
    """A stored value as people read it."""
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return "–" if value in (None, "") else str(value)
