"""Every app's routers, in one OpenAPI document."""

from importlib.metadata import version

from certifications.api.certificates import router as certificates
from certifications.api.programmes import router as programmes
from closient.lib.web import ignored
from closient.lib.web.api import Api
from orgs.api import router as account
from orgs.auth import any_key
from products.api.claims import router as claims
from products.api.products import router as products
from products.api.suggestions import router as suggestions
from products.imports.api import router as imports
from resolver.cases.api import router as cases
from resolver.cases.webhooks.api import router as webhooks
from resolver.epcis.api import router as epcis
from resolver.goods.notices.api import router as notices
from resolver.goods.recalls.api import router as recalls
from resolver.goods.registry.api import router as registry
from resolver.overview.api import router as stats
from resolver.public.labels.api import router as labels
from resolver.public.labels.run_api import router as print_runs
from resolver.public.links.api import router as links
from resolver.scans.api import router as scans
from resolver.scans.authenticate_api import router as hidden_codes
from resolver.scans.batch_api import router as batches
from resolver.scans.report_api import router as recall_reports
from resolver.scans.shops.api import router as shops

api = Api(
    title="Closient",
    version=version("closient"),
    description="Tells whether a scanned product can be trusted. Send your key in `X-API-Key`.",
    auth=any_key,
    urls_namespace="api",
)
api.add_decorator(ignored.telling)
# Routes are tried in order, so the scan path comes first.
api.add_router("/resolver/api/v1", scans, tags=["Verify"])
api.add_router("/resolver/api/v1", batches, tags=["Verify"])
api.add_router("/resolver/api/v1", hidden_codes, tags=["Verify"])
api.add_router("/account/api/v1", account, tags=["Account"])
api.add_router("/products/api/v1", products, tags=["Products"])
api.add_router("/products/api/v1", suggestions, tags=["Products"])
api.add_router("/products/api/v1", claims, tags=["Claims"])
api.add_router("/products/api/v1", imports, tags=["Import and export"])
api.add_router("/certifications/api/v1", certificates, tags=["Certificates"])
api.add_router("/certifications/api/v1", programmes, tags=["Certification programmes"])
api.add_router("/resolver/api/v1", registry, tags=["Serial registry"])
api.add_router("/resolver/api/v1", shops, tags=["Shops"])
api.add_router("/resolver/api/v1", links, tags=["Links"])
api.add_router("/resolver/api/v1", labels, tags=["Labels"])
api.add_router("/resolver/api/v1", print_runs, tags=["Print runs"])
api.add_router("/resolver/api/v1", cases, tags=["Cases"])
api.add_router("/resolver/api/v1", stats, tags=["Figures"])
api.add_router("/resolver/api/v1", webhooks, tags=["Webhooks"])
api.add_router("/compliance/api/v1", recalls, tags=["Recalls"])
api.add_router("/compliance/api/v1", recall_reports, tags=["Recalls"])
api.add_router("/compliance/api/v1", notices, tags=["Regulators' notices"])
api.add_router("/epcis/api/2.0", epcis, tags=["EPCIS"])
