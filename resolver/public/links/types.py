"""GS1's link types."""

VOCABULARY = "https://ref.gs1.org/voc/"
PIP, CERTIFICATION_INFO, VERIFICATION_SERVICE = "gs1:pip", "gs1:certificationInfo", "gs1:verificationService"
DEFAULT, DEFAULT_MULTI = "gs1:defaultLink", "gs1:defaultLinkMulti"
# The resolver alone gives these.
RESERVED = (DEFAULT, DEFAULT_MULTI, VERIFICATION_SERVICE)

_NAMES = """
    activityIdeas allergenInfo appDownload backgroundInfo brandHomepageClinical brandHomepagePatient
    careersInfo certificationInfo consumerHandlingStorageInfo defaultLink defaultLinkMulti dpp eifu epcis
    epil eventsInfo faqs handledBy hasRetailers homepage ingredientsInfo instructions jws leaveReview
    locationInfo logisticsInfo loyaltyProgram masterData menuInfo nutritionalInfo openingHoursInfo
    paymentLink pip productSustainabilityInfo promotion purchaseSuppliesOrAccessories quickStartGuide
    recallStatus recipeInfo registerProduct registryEntry relatedImage relatedVideo reportFound review
    safetyInfo scheduleTime serviceInfo smartLabel smpc socialMedia statisticInfo subscribe support
    sustainabilityInfo traceability tutorial userAgreement verificationService whatsInTheBox
"""
OPEN_TO_OWNERS = [f"gs1:{name}" for name in _NAMES.split() if f"gs1:{name}" not in RESERVED]
_SPELLINGS = {
    f"{prefix}{name}".lower(): f"gs1:{name}"
    for name in _NAMES.split()
    for prefix in ("gs1:", VOCABULARY, "https://gs1.org/voc/")
}


def canonical(text: str) -> str | None:
    """The `gs1:` form of a link type that is given so, or as a full address."""
    return _SPELLINGS.get(text.lower())


def relation(link_type: str) -> str:
    return VOCABULARY + link_type.removeprefix("gs1:")
