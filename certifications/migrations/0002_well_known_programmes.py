"""The programmes that a new install starts with. An address is left blank unless it was confirmed."""

import uuid

from django.apps.registry import Apps
from django.db import migrations

# Name: (site, public register of certificates).
BODIES = {
    "USDA National Organic Program": ("", "https://organic.ams.usda.gov/integrity/"),
    "European Commission": ("", ""),
    "Canadian Food Inspection Agency": ("", ""),
    "Soil Association Certification": ("", ""),
    "Biodynamic Federation Demeter International": ("", ""),
    "Fair Trade USA": ("https://www.fairtradecertified.org/", ""),
    "Fairtrade International": ("https://www.fairtrade.net/", ""),
    "Rainforest Alliance": ("https://www.rainforest-alliance.org/", ""),
    "Marine Stewardship Council": ("https://www.msc.org/", ""),
    "Aquaculture Stewardship Council": ("", ""),
    "Forest Stewardship Council": ("https://www.fsc.org/", "https://search.fsc.org/"),
    "Roundtable on Sustainable Palm Oil": ("", ""),
    "The Non-GMO Project": ("https://www.nongmoproject.org/", "https://www.nongmoproject.org/find-non-gmo/"),
    "Gluten-Free Certification Organization": ("", ""),
    "Orthodox Union": ("", ""),
    "Islamic Food and Nutrition Council of America": ("", ""),
    "The Vegan Society": ("", ""),
    "Cruelty Free International": ("", ""),
    "Global Standard": ("", ""),
    "OEKO-TEX Association": ("", ""),
    "B Lab": ("https://www.bcorporation.net/", "https://www.bcorporation.net/en-us/find-a-b-corp/"),
}

PROGRAMMES = [
    ("USDA_ORGANIC", "USDA Organic", "USDA National Organic Program", "Grown and handled under the United States' federal organic rules."),
    ("EU_ORGANIC", "EU Organic", "European Commission", "Produced under the European Union's organic regulation and inspected by an approved control body."),
    ("EU_ECOLABEL", "EU Ecolabel", "European Commission", "A non-food product that meets the European Union's environmental criteria for its group."),
    ("CANADA_ORGANIC", "Canada Organic", "Canadian Food Inspection Agency", "Meets Canada's national organic standards."),
    ("SOIL_ASSOCIATION_ORGANIC", "Soil Association Organic", "Soil Association Certification", "Meets a British organic standard that adds its own rules to the legal ones."),
    ("DEMETER", "Demeter", "Biodynamic Federation Demeter International", "Farmed and processed by biodynamic methods."),
    ("FAIR_TRADE_USA", "Fair Trade Certified", "Fair Trade USA", "Sourced under labour and trading standards, with a premium paid to producers' communities."),
    ("FAIRTRADE", "Fairtrade", "Fairtrade International", "Bought from farmers or workers on terms that include a premium and, for many crops, a floor price."),
    ("RAINFOREST_ALLIANCE", "Rainforest Alliance Certified", "Rainforest Alliance", "Holds ingredients from farms audited on environmental and social practice."),
    ("MSC", "MSC Certified Seafood", "Marine Stewardship Council", "Wild-caught in a fishery assessed for the health of its stock, its impact and its management."),
    ("ASC", "ASC Certified Seafood", "Aquaculture Stewardship Council", "Raised on a fish or shellfish farm audited on environmental and social practice."),
    ("FSC", "FSC Certified", "Forest Stewardship Council", "Wood or paper traced to audited forests, or to recycled or controlled sources."),
    ("RSPO", "RSPO Certified Palm Oil", "Roundtable on Sustainable Palm Oil", "Holds, or supports, palm oil grown to the roundtable's environmental and social criteria."),
    ("NON_GMO_PROJECT", "Non-GMO Project Verified", "The Non-GMO Project", "Evaluated against a North American standard for avoiding genetically modified ingredients."),
    ("GFCO", "GFCO Certified Gluten-Free", "Gluten-Free Certification Organization", "Made in an audited plant, and tested against the programme's gluten limit."),
    ("OU_KOSHER", "OU Kosher", "Orthodox Union", "Made under rabbinic supervision, in keeping with Jewish dietary law."),
    ("IFANCA_HALAL", "IFANCA Halal", "Islamic Food and Nutrition Council of America", "Ingredients and production reviewed against Islamic dietary law."),
    ("VEGAN_SOCIETY", "Vegan Trademark", "The Vegan Society", "Registered as made without animal ingredients or animal testing by its maker."),
    ("LEAPING_BUNNY", "Leaping Bunny", "Cruelty Free International", "From a brand whose supply chain is monitored for animal testing."),
    ("GOTS", "Global Organic Textile Standard", "Global Standard", "A textile of mostly organic fibre, processed under environmental and social rules."),
    ("OEKO_TEX_100", "OEKO-TEX Standard 100", "OEKO-TEX Association", "A textile tested for a list of harmful substances."),
    ("B_CORP", "Certified B Corporation", "B Lab", "Made by a company assessed on its social and environmental conduct. It covers the company, not the product."),
]  # fmt: skip


def same_everywhere(name: str) -> uuid.UUID:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"urn:closient:certifications:{name}")


def add_programmes(apps: Apps, schema_editor: object) -> None:
    body, programme = (
        apps.get_model("certifications", name) for name in ("CertificationBody", "Certification")
    )
    body.objects.bulk_create(
        [
            body(id=same_everywhere(name), name=name, url=url, registry_url=registry)
            for name, (url, registry) in BODIES.items()
        ],
        ignore_conflicts=True,
    )
    programme.objects.bulk_create(
        [
            programme(
                id=same_everywhere(code),
                code=code,
                label=label,
                body_id=same_everywhere(name),
                description=text,
                url=BODIES[name][0],
            )
            for code, label, name, text in PROGRAMMES
        ],
        ignore_conflicts=True,
    )


class Migration(migrations.Migration):
    dependencies = [("certifications", "0001_initial")]
    operations = [migrations.RunPython(add_programmes, migrations.RunPython.noop)]
