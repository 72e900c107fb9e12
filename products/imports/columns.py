"""The column names of product files: Closient's own, shops' exports and public data sets."""

from closient.lib.tables import Helper
from products.fields import BLANK

# ISO 639-1. pycountry has them too, among 8,000 others that would cost each process 7 MB.
_CODES = (
    "aa ab af ak am ar an as av ae ay az ba bm be bn bi bo bs br bg ca cs ch ce cu cv kw co cr cy da de dv "
    "dz el en eo et eu ee fo fa fj fi fr fy ff gd ga gl gv gn gu ht ha sh he hz hi ho hr hu hy ig io ii iu "
    "ie ia id ik is it jv ja kl kn ks ka kr kk km ki rw ky kv kg ko kj ku lo la lv li ln lt lb lu lg mh ml "
    "mr mk mg mt mn mi ms my na nv nr nd ng ne nl nn nb no ny oc oj or om os pa pi pl pt ps qu rm ro rn ru "
    "sg sa si sk sl se sm sn sd so st es sq sc sr ss su sw sv ty ta tt te tg tl th ti to tn ts tk tr tw ug "
    "uk ur uz ve vi vo wa wo xh yi yo za zh zu "
)
LANGUAGES = _CODES.split()
# Open Food Facts' website export has these once for each language, as in product_name_fr.
TRANSLATED = {
    "product_name": "product_name",
    "description": "generic_name",
    "ingredients": "ingredients_text",
}

LENGTH_UNITS = {"mm": "MMT", "cm": "CMT", "dm": "DMT", "m": "MTR", "in": "INH", "ft": "FOT", "yd": "YRD"}
WEIGHT_UNITS = {"mg": "MGM", "g": "GRM", "kg": "KGM", "t": "TNE", "oz": "ONZ", "lb": "LBR", "lbs": "LBR"}
CONTENT_UNITS = {"ml": "MLT", "cl": "CLT", "l": "LTR", "g": "GRM", "kg": "KGM", "oz": "ONZ", "lb": "LBR"}
LENGTH_UNITS |= {"inch": "INH", "inches": "INH", "feet": "FOT"}
WEIGHT_UNITS |= {"gr": "GRM", "grams": "GRM", "kgs": "KGM", "ounces": "ONZ", "pounds": "LBR"}
UNITS = dict.fromkeys(("length", "width", "height", "depth"), LENGTH_UNITS) | {
    "gross_weight": WEIGHT_UNITS,
    "net_weight": WEIGHT_UNITS,
    "net_content_value": CONTENT_UNITS,
}

_NAMES = {
    "gtin": "barcode, upc, ean, gtin14, gtin13, gtin12, gtin8, gtin upc, g:gtin, variant barcode, "
    "variant barcodes, gtin upc ean or isbn, global unique id, ean13, ean8, ean code, upc a, upc code, "
    "ean upc, upc ean, gtin ean, ean gtin, gtin code, gtin number, barcode number, product barcode, "
    "code barres, code barre, código de barras, strichcode, external product id, standard product id, "
    "amzn1.volt.ca.product_id_value, item barcode, barcode no, ean number, ean no, ean nr, upc number, "
    "upc no, code ean, código ean, codice ean, codice a barre, kod ean, kod kreskowy, streepjescode, "
    "streckkod, barkod, ean nummer, ean kod, ean barcode, upc barcode, barcode ean, barcode upc, unit gtin, "
    "unit barcode, item gtin, item ean, item upc, product gtin, product ean, product upc, codigo gtin, "
    "isbn, isbn13, isbn10, upc e, code",
    "product_name": "name, title, product title, g:title, item name, product, nom du produit, nom, "
    "titel, titre, título, titolo, tytuł, "
    "produktname, artikelname, bezeichnung, nombre, nome, item title, article name, artikelbezeichnung, "
    "produktbezeichnung, désignation, libellé, libellé produit, nombre del producto, nome do produto, "
    "nome prodotto, productnaam, naam, nazwa, nazwa produktu, produktnamn, namn, ürün adı, produit, "
    "artikelnaam, artikelomschrijving, artikelbezeichnung 1, nazwa towaru, benämning, artikelnamn, "
    "display name, material description, article description, materialkurztext, denominazione, "
    "produkt, producto, produto, prodotto, item description, item desc, item, article, artikel, artículo",
    "brand": "brand name, brands, vendor, g:brand, marque, marke, marca, marchio, merk, marka, varumärke",
    "manufacturer": "manufacturer name, brand owner, producer, fabricant, hersteller, fabricante, "
    "produttore, fabrikant, producent, tillverkare",
    "description": "body html, product description, long description, g:description, generic name, "
    "beschreibung, descripción, descrição, item description, descrizione, omschrijving, opis, beskrivning",
    "image_url": "image src, product image url, image link, g:image link, image front url, "
    "main image url, image, images",
    "country_of_origin": "origin country, made in, origin, country, pays d'origine, herkunftsland",
    "net_content": "net contents, net quantity, package weight, package size, pack size, "
    "unit pricing measure, quantity, size",
    "ingredients": "ingredients text, ingredient list, ingredients list, ingredient statement, zutaten, "
    "ingredientes, ingredienti, ingrediënten, składniki, skład, ingredienser, zutatenliste, "
    "liste des ingrédients, list of ingredients, ingredient declaration, ingrediëntendeclaratie, ingredient",
    "allergens": "allergen, contains, contains allergens, allergens contains, allergen information, "
    "allergen statement, allergy advice, allergy information, allergènes, allergene, "
    "alérgenos, alergénios, allergeni, allergenen, alergeny, allergener",
    "may_contain": "traces, may contain traces, may contain traces of, may contain allergens, spuren, "
    "trazas, allergens may contain, allergen may contain, allergens traces, allergen traces, may contains, "
    "peut contenir, traces éventuelles, kann enthalten, kann spuren enthalten, spuren von, puede contener, "
    "pode conter, vestígios, tracce, può contenere, sporen, kan bevatten, kan sporen bevatten van, "
    "może zawierać, spår av, kan innehålla, kan innehålla spår av",
    "length": "product length",
    "width": "product width",
    "height": "product height",
    "depth": "product depth",
    "gross_weight": "shipping weight, weight",
    "net_weight": "product weight",
    "gross_weight_uom": "weight unit",
    "gpc_brick_code": "gpc brick, gpc",
    # What follows is not stored under its own name, but decides or fills in the fields above.
    "ean": "ean13, ean code",
    "upc": "upc a, upc code",
    "short_description": "",
    "grams": "variant grams, weight value grams",
    "variant_image": "variant image url",
    "handle": "url handle",
    "variant": "option1 value, variant sku, variant price",
    "type": "",
    "id": "",
    "sku": "",
    "parent": "",
    "lc": "lang",
}

_NUMBERED = {
    "ingredients": ["ingredient", "zutaten"],
    "allergens": ["allergen", "allergen information", "contains"],
    "may_contain": ["traces"],
}
_MOST_NUMBERED = 30

EXPORTED = ["gtin", *BLANK, "metadata"]
COLUMNS: dict[str, list[str]] = {name: [] for name in EXPORTED}
COLUMNS |= {key: names.split(", ") if names else [] for key, names in _NAMES.items()}
COLUMNS |= {f"{stem}_{language}": [] for stem in TRANSLATED.values() for language in LANGUAGES}
for _amount, _units in UNITS.items():
    COLUMNS[_amount] += [f"{name} ({unit})" for name in (_amount, *COLUMNS[_amount]) for unit in _units]
    COLUMNS[f"{_amount.removesuffix('_value')}_uom"].append(f"{_amount.removesuffix('_value')} unit")
# A list may go on in more columns, and an allergen in any of them counts.
CONTINUED: dict[str, dict[str, list[str]]] = {
    "ingredients": {},
    "allergens": {"allergens_tags": [], "more_allergens": ["allergens", *COLUMNS["allergens"]]},
    "may_contain": {"traces_tags": [], "more_traces": ["may_contain", *COLUMNS["may_contain"]]},
}
for _field, _more in CONTINUED.items():
    _stems = [_field, *_NUMBERED[_field]]
    _more |= {f"{_field}_{n}": [f"{stem} {n}" for stem in _stems] for n in range(1, _MOST_NUMBERED + 1)}
    COLUMNS |= _more
REQUIRED = ["gtin"]

_BY_LANGUAGE = {f"{stem}_{code}": Helper(name) for name, stem in TRANSLATED.items() for code in LANGUAGES}
HELPERS = {
    "ean": Helper("gtin"),
    "upc": Helper("gtin"),
    "short_description": Helper("description"),
    **{key: Helper(field) for field, more in CONTINUED.items() for key in more},
    "grams": Helper("gross_weight"),
    "variant_image": Helper("image_url"),
    "handle": Helper(),
    "variant": Helper(beside=["handle"]),
    "parent": Helper(),
    **dict.fromkeys(("type", "id", "sku"), Helper(beside=["parent"])),
    "lc": Helper(beside=_BY_LANGUAGE),
    **_BY_LANGUAGE,
}
