"""What a row means in the file that it comes from: variants, parents, languages and fallbacks."""

import re
import unicodedata
from collections.abc import Mapping

from closient.lib.tables import Notes
from products.imports.columns import CONTENT_UNITS, CONTINUED, LANGUAGES, TRANSLATED
from products.imports.markup import plain_text

Cells = dict[str, str]

_INHERITED = ("product_name", "brand", "manufacturer", "description", "image_url")
_NOT_A_PRODUCT = {"handle", "image_url", "variant_image", "id", "type"}
_MAX_PARENTS = 10_000
# Under these headings, such a cell is a stock count, a shoe size or an item number.
_VAGUE = {
    "net_content": (re.compile(r"(?:quantity|size)\b.*"), re.compile(r"\d+")),
    "product_name": (
        re.compile("item|article|artikel|artículo|product|produit|produkt|producto|produto|prodotto"),
        re.compile(r"\d+|[A-Z-]*\d{3}[A-Z0-9./-]*|SKU.?\d+"),
    ),
}
_WARNING = re.compile(
    r"\b(?:may contain|peut contenir|puede contener|pode conter|può contenere|może zawierać|kan innehålla"
    r"|kann spuren von|kan sporen van|traces)\b",
    re.IGNORECASE,
)
_NEXT_URL = re.compile(r",\s*(?=https?://)")


class Layout:
    def __init__(self, headings: Mapping[str, str], notes: Notes) -> None:
        self.headings, self.notes, self.line = headings, notes, 0
        self.is_own = "metadata" in headings
        self.parents: dict[str, Cells] = {}
        self.vague = {
            name: cell
            for name, (heading, cell) in _VAGUE.items()
            if heading.fullmatch(headings.get(name, "").lower())
        }
        note = re.search(r"\((\w+)\)", headings.get("net_content", "").lower())
        self.content_unit = note[1] if note and note[1] in CONTENT_UNITS else ""
        self.continued = {
            field: [field, *columns]
            for field, more in CONTINUED.items()
            if (columns := [name for name in more if name in headings])
        }
        self.translations = {
            field: columns
            for field, stem in TRANSLATED.items()
            if (columns := [name for code in ("en", *LANGUAGES) if (name := f"{stem}_{code}") in headings])
        }

    def complete(self, line: int, cells: Cells) -> Cells | None:
        """The row's cells under the catalog's field names, or None if the row is not a product."""
        self.line = line
        has_substance = not _NOT_A_PRODUCT.issuperset(cells)
        self._choose_language(cells)
        for field, fallback in (("gtin", "ean"), ("gtin", "upc"), ("description", "short_description")):
            if fallback in cells:
                self._prefer(cells.setdefault(field, cells[fallback]), field, cells, fallback)
        for field, columns in self.continued.items():
            if parts := [cells[name] for name in columns if name in cells]:
                cells[field] = ", ".join(parts)
        if warning := _WARNING.search(cells.get("allergens", "")):
            contains, traces = cells.pop("allergens")[: warning.start()], warning.string[warning.end() :]
            cells |= {"allergens": contains} if contains else {}
            cells["may_contain"] = f"{traces}, {cells.get('may_contain', '')}"
        if not self.is_own:
            _tidy(cells)
        self._shop_columns(cells)
        own = set(cells)
        self._inherit(cells)
        if "variant_image" in cells:
            if "image_url" in own:
                self._prefer(cells["variant_image"], "variant_image", cells, "image_url")
            cells["image_url"] = cells["variant_image"]
        is_parent = "parent" in self.headings and cells.get("type") in ("variable", "grouped")
        if "gtin" in cells or (has_substance and not is_parent):
            return cells
        why = (
            "Its variants take its name and text" if is_parent else "It holds only a further picture or an id"
        )
        self.notes.add(line, "", f"This row has no GTIN, and is no product. {why}.")
        return None

    def _prefer(self, text: str, chosen: str, cells: Cells, other: str) -> None:
        """Notes the cell `other` as unread, unless it says the same as the `text` of the column `chosen`."""
        if cells[other].lstrip("0") != text.lstrip("0"):
            self._pass_over(other, f"{self.headings.get(chosen, chosen)!r} was used instead")

    def _pass_over(self, column: str, why: str) -> None:
        self.notes.add(self.line, column, f"{self.headings.get(column, column)!r} was not read: {why}.")

    def _choose_language(self, cells: Cells) -> None:
        """The product's main language, then a column without a language, then English, then any."""
        for field, columns in self.translations.items():
            main = f"{TRANSLATED[field]}_{cells.get('lc', '').lower()}"
            if filled := [name for name in (main, field, *columns) if name in cells]:
                for other in dict.fromkeys(filled[1:]):
                    self._prefer(cells[filled[0]], filled[0], cells, other)
                cells[field] = cells[filled[0]]

    def _shop_columns(self, cells: Cells) -> None:
        if "image_url" in cells and self.headings["image_url"].lower() == "images":
            cells["image_url"], *others = _NEXT_URL.split(cells["image_url"])
            if others:
                self.notes.add(self.line, "image_url", "Only the first picture in 'Images' was read.")
        if "grams" in cells and "gross_weight" in cells:
            self._pass_over("grams", "the row has another weight")
        elif "grams" in cells:
            cells["gross_weight"], cells["gross_weight_uom"] = cells["grams"], "GRM"
        if self.content_unit and cells.get("net_content", "")[-1:].isdigit():
            cells["net_content"] += f" {self.content_unit}"
        for name, pattern in self.vague.items():
            if pattern.fullmatch(cells.get(name, "")):
                del cells[name]
                self._pass_over(name, "it looks like a count or an item number")

    def _inherit(self, cells: Cells) -> None:
        """Shopify's variants share a handle, and WooCommerce's name their parent by SKU or id."""
        family = cells.get("handle") or cells.get("parent")
        if family and (parent := self.parents.get(family)):
            is_further_row = "handle" in cells and "product_name" not in cells and "image_url" in parent
            if is_further_row and cells.pop("image_url", "") and "gtin" in cells:
                self._pass_over("image_url", "it is the gallery's next picture, and not this variant's")
            cells.update(parent | cells)
        elif "handle" in cells:
            self.parents = {cells["handle"]: _inheritance(cells)}
        elif cells.get("type") == "variable":
            if len(self.parents) > _MAX_PARENTS:
                self.parents.clear()
            self.parents |= dict.fromkeys(
                (cells.get("sku", ""), f"id:{cells.get('id')}"), _inheritance(cells)
            )


def _tidy(cells: Cells) -> None:
    """No markup, and each accent joined to its letter, so that a search finds the text."""
    for name in ("product_name", "brand", "manufacturer", "description", "ingredients"):
        if name in cells:
            text = unicodedata.normalize("NFC", cells[name])
            cells[name] = plain_text(text) if name == "description" else text


def _inheritance(cells: Cells) -> Cells:
    return {name: cells[name] for name in _INHERITED if name in cells}
