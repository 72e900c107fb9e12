"""The headers that let a receiver check who sent a delivery: our own, and Standard Webhooks'."""

import base64
import hmac

SECRET_PREFIX = "whsec_"


def headers(secret: str, delivery_id: str, body: bytes, at: int) -> dict[str, str]:
    ours = hmac.digest(secret.encode(), b"%d.%b" % (at, body), "sha256")
    # The standard reads a secret as base 64, which our hex digits also are.
    standard_key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    standard = hmac.digest(standard_key, b"%b.%d.%b" % (delivery_id.encode(), at, body), "sha256")
    return {
        "X-Closient-Delivery": delivery_id,
        "X-Closient-Signature": f"t={at},v1={ours.hex()}",
        "webhook-id": delivery_id,
        "webhook-timestamp": str(at),
        "webhook-signature": f"v1,{base64.b64encode(standard).decode()}",
    }
