"""Allergens inside compounds, their derivatives, and what is named as not understood."""

import pytest

from products.labels import understanding
from tests.actors import ok
from tests.console.people import words
from tests.labels.test_allergens import allergens
from tests.things import GTIN

FOUND = {
    "eggs": """
        Hühnereiweiß Volleipulver Eischnee Eisalat Eiernudeln Bioei Rührei Spiegelei Eiaufstrich
        scharreleipoeder kippeneiwit eisalade eiersalade roerei äggvitepulver äggröra frigåendeägg hönsäggula
        egg_white blanc_d'œuf clara_de_huevo clara_de_ovo albume_d'uovo białko_jaja Eiklarpulver äggsallad
    """,
    "milk": """
        Süßmolkenpulver Magermilchjoghurt Sauerrahmbutter kaasweipoeder zoeteweipoeder weipoeder
        slagroompoeder
        kookroom roomsaus zureroompoeder ostsmak grönmögelostsås smältostpulver rivost ostbågar vasslepulver
        vitlöksfärskost whey_permeate lactosérum suero_de_leche soro_de_leite siero_di_latte
        serwatka_w_proszku
    """,
    "gluten": """
        Weizenkleie Haferkleie Gerstenmalzextrakt Vollkornroggenschrot tarwezemelen speltbloem
        volkorenspeltmeel
        gerstemoutextract karamelmoutpoeder wintergerst fullkornsvetemjöl durumvete vetekli rågbröd havrekli
        fullkornsrågflingor kornmaltextrakt fullkornsråg rågsurdeg Brotwürfel broodkruimels Semmelbrösel
        wheat_bran son_de_blé salvado_de_trigo farelo_de_aveia crusca_di_frumento otręby_pszenne Pizzaboden
    """,
    "fish": """
        Seelachsfilet Thunfischpaste Räucheraalfilet visbouillon witvisfilet vissticks zeevissoep laxrom
        sillinlägg
        kallröktlaxfilé torskrom senapssill fiskbuljong tonijnsalade
    """,
    "crustaceans": "Nordseekrabben krabsalade räksallad räkskalspulver krabbkött rivierkreeftstaartjes",
    "nuts": "Haselnussmark Mandelkrokant hazelnootpasta nootolie cashewnotenpasta hasselnötspasta nötsmör",
    "peanuts": "Erdnussflips pindakaas jordnötssmör",
    "soybeans": "Sojalecithin Räuchertofu misopasta sojabönsolja",
    "celery": "Knollensellerieextrakt bleekselderij rotselleripulver",
    "mustard": "Dijonsenfsaat mosterdzaad senapsfrö",
    "sesame": "Sesamöl sesamzaad sesamfrön tahinipasta",
    "sulphites": "Natriummetabisulfit kaliumdisulfiet svaveldioxid",
    "lupin": "Süßlupinenmehl lupinemeel lupinmjöl",
    "molluscs": "Miesmuschelfleisch oestersaus blåmusslor Tintenfischringe",
}
HARMLESS = """
    Eisbergsalat Eiswasser Weinessig Weißwein Reismehl Pfefferkorn Kornblumenblüten Speiseöl Eisenoxid
    Kartoffelbrei
    Salbeiblätter Gewürzextrakt Fleischbrühe weinig kokosnootolie nootmuskaat vanillestokjes ijsbergsla
    nötkött nötbuljong rostad frost Rostbratwurst kompost ostindisk Ostern ragout aggiunto pepparkorn majskorn
    broth lökextrakt monoesters maltdextrin smeltzout phylloquinone
    vitvin muskotnöt tamarind vermouth
"""


@pytest.mark.parametrize(("word", "name"), [(word, name) for name in FOUND for word in FOUND[name].split()])
def test_an_allergen_is_found_wherever_it_stands(word, name):
    assert name in allergens(f"Salz, {word.replace('_', ' ')}")


@pytest.mark.parametrize("word", HARMLESS.split())
def test_the_same_letters_in_another_word_are_none(word):
    assert allergens(f"Salz, {word}") == set()


@pytest.mark.parametrize(
    "food",
    """Pizzaboden pizzabodem pizzabotten Tortenboden Kuchenteig taartbodem pajdeg Remouladensauce pie_crust
    fond_de_tarte masa_de_empanada impasto ciasto Pesto Suppengrün Speiseeis""".split(),  # noqa: SIM905
)
@pytest.mark.parametrize("after", ["", " 60%", " (60 %)", " (frisch)"])
def test_a_made_food_with_no_ingredients_of_its_own_is_not_understood(food, after):
    food = food.replace("_", " ")
    assert understanding(f"{food}{after}, Tomaten, Salz") == (False, (food,))


@pytest.mark.parametrize(
    ("text", "is_read", "unrecognised"),
    [
        ("Pizzaboden (Weizenmehl, Wasser, Hefe), Tomaten, Salz", True, ()),
        ("Sugar, <b>milk</b>, zorblat tomatoes, salt, water, rice, pepper", True, ("zorblat tomatoes",)),
        ("Sugar, chocolate 20%, salt. Store in a cool, dry place.", True, ("chocolate",)),
        ("Sugar, chocolate flavouring, salt", True, ()),
        ("Ingredients: zorblat, salt", False, ("zorblat",)),
        ("Sugar, salt. May contain zorblat.", False, ("May contain zorblat",)),
        ("", False, ()),
    ],
)
def test_what_was_not_understood_is_named(text, is_read, unrecognised):
    assert understanding(text) == (is_read, unrecognised)


def test_nothing_says_none_beside_an_unrecognised_ingredient(owner, product, shopper):
    ok(owner.patch(product, {"ingredients": "Sugar, rice, salt, water, zorblat tomatoes", "allergens": []}))
    assert ok(owner.get(f"{product}/allergens"))["unrecognised"] == ["zorblat tomatoes"]
    page = words(shopper.browse(f"/p/01/{GTIN}"))
    assert "We cannot tell which allergens these hold: zorblat tomatoes." in page
    assert "none" not in page
