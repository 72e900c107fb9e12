import pytest

from products.labels import ALLERGENS, parse_ingredients

NAMED = {
    "gluten wheat": "wheat flour|farine de _blé_|<b>Weizen</b>mehl|harina de trigo|enriched flour|Dinkel",
    "gluten": "barley malt|oat milk|seigle|Haferflocken|cebada|aveia",
    "crustaceans": "prawns|crevettes|Garnelen|langostinos|camarão",
    "eggs": "free range eggs|ŒUFS|Hühnereiweiß|yema de huevo|ovos",
    "fish": "anchovies|thon|Lachs|atún|bacalhau",
    "peanuts": "peanut butter|beurre de cacahuète|Erdnussbutter|maní|manteiga de amendoim",
    "soybeans": "soy milk|lait de soja|Sojalecithin|leche de soja|tofu",
    "milk": "goat milk|lactose-free milk|fat free milk|crème|Butterschmalz|queso|soro de leite|Milchzucker",
    "nuts": "almond milk|fruits à coque|Haselnüsse|frutos de cáscara|amêndoas|noix|Mandelmilch",
    "milk nuts": "almond milk chocolate",
    "eggs milk": "eggs and fat free milk",
    "celery": "celeriac|céleri|Sellerie|apio|aipo",
    "mustard": "mustard|moutarde|Senfsaat|mostaza|mostarda",
    "sesame": "tahini|sésame|Sesamöl|ajonjolí|gergelim",
    "sulphites": "sulfur dioxide|E 220|Schwefeldioxid|dioxyde de soufre|metabisulfito sódico",
    "lupin": "lupin flour|Lupinenmehl|altramuces|tremoço",
    "molluscs": "oysters|noix de Saint-Jacques|Tintenfisch|mejillones|lulas",
}
HARMLESS = (
    "coconut milk|cocoa butter|nutmeg|buckwheat|cream of tartar|eggplant|egg plant"
    "|butternut squash|water chestnut"
    "|lactic acid|shea butter|butter beans|oyster mushrooms|corn gluten|maltodextrin|tiger nuts|coconut cream"
    "|lait de coco|lait de noix de coco|noix de muscade|noix de coco|beurre de cacao|blé noir|crème de tartre"
    "|Buchweizenmehl|Kokosmilch|Kokosnussmilch|Kakaobutter|Muskatnuss|Milchsäure|Schweineschmalz|Flachssamen"
    "|trigo sarraceno|nuez moscada|leche de coco|cáscara de naranja|tomates secos"
    "|noz-moscada|manteiga de cacau"
    "|gluten-free|gluten free oats|sans gluten|glutenfrei|ohne Milch|sin gluten ni leche"
    "|sem glúten|non-dairy cream"
    "|contains no nuts, milk or eggs|free from milk and soy|não contém glúten"
    "|vegan cheese|wheat and dairy free"
)


def allergens(text, may_contain=False):
    spans = parse_ingredients(text)
    return {name for span in spans if span.may_contain == may_contain for name in span.allergens}


@pytest.mark.parametrize(("text", "ids"), [(text, ids) for ids in NAMED for text in NAMED[ids].split("|")])
def test_an_allergen_is_recognised(text, ids):
    assert allergens(text) == set(ids.split())


def test_every_allergen_has_a_name():
    assert set(" ".join(NAMED).split()) == set(ALLERGENS)


@pytest.mark.parametrize("text", HARMLESS.split("|"))
def test_a_false_friend_or_a_denial_is_no_allergen(text):
    assert allergens(f"water, {text}") == set()


def test_a_denial_about_one_ingredient_does_not_hide_the_next():
    assert allergens("rice free from gluten, milk") == {"milk"}


@pytest.mark.parametrize(
    "warning",
    [
        "May contain traces of nuts and sesame.",
        "Made in a facility that also processes tree nuts, sesame.",
        "Allergy advice: may contain: nuts, sesame",
        "Peut contenir des traces de fruits à coque et de sésame.",
        "Traces éventuelles d'amandes, sésame",
        "Kann Spuren von Schalenfrüchten und Sesam enthalten.",
        "Puede contener trazas de frutos secos y sésamo.",
        "Pode conter vestígios de frutos de casca rija e sésamo.",
    ],
)
def test_a_warning_is_kept_apart_from_the_ingredients(warning):
    text = f"Sugar, milk. {warning}"
    assert [span.may_contain for span in parse_ingredients(text)] == [False, False, True, True]
    assert allergens(text, may_contain=True) == {"nuts", "sesame"}


@pytest.mark.parametrize("lead", ["Contains:", "CONTAINS", "Contient", "Enthält:", "Contiene", "Contém"])
def test_a_contains_statement_adds_only_what_the_list_lacks(lead):
    spans = parse_ingredients(f"Whey, lecithin. {lead} milk, soy.")
    assert [span.name for span in spans] == ["Whey", "Lecithin", "Soya"]
