"""What the background worker does. Each job finds its work in the database, so none is ever lost."""

from closient.serve.worker import Job
from orgs import counters
from products import prefix_check
from resolver.cases import reviews
from resolver.overview import rollups
from resolver.webhooks import sender

WEBHOOK_SENDERS = 4

JOBS = [
    *(Job(f"send webhooks {n}", every=1, run=sender.send_one) for n in range(WEBHOOK_SENDERS)),
    Job("clear old webhook deliveries", every=3600, run=sender.clear_old),
    Job("notice cases whose owner changed", every=5, run=reviews.notice_new_owners),
    Job("review cases", every=1, run=reviews.review_waiting),
    Job("roll up scans", every=3, run=rollups.advance),
    Job("check claims", every=1, run=prefix_check.check_claims),
    Job("drop spent rate counters", every=60, run=counters.drop_spent),
]
