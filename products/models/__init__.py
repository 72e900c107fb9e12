from products.models.claims import CheckedPrefix, Claim, ClaimEvent, ClaimReport, Relationship
from products.models.products import TRUSTED, ClaimStatus, Contribution, DataSource, Product, Substance

__all__ = [
    "TRUSTED",
    "CheckedPrefix",
    "Claim",
    "ClaimEvent",
    "ClaimReport",
    "ClaimStatus",
    "Contribution",
    "DataSource",
    "Product",
    "Relationship",
    "Substance",
]
