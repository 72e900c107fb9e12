"""A real SMTP server on loopback."""

import asyncio
import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.processes import free_port


class MailServer:
    """It answers a recipient with `answer`, and a message with `data_answer` after `seconds`."""

    def __init__(self):
        self.port, self.messages, self.logins = free_port(), [], []
        self.answer = self.data_answer = "250 OK"
        self.seconds = 0

    def log_in(self, _server, session, _envelope, _mechanism, login):
        self.logins.append((login.password.decode(), bool(session.ssl)))
        return AuthResult(success=login.password != b"wrong", handled=False)

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        envelope.rcpt_tos.append(address)
        return self.answer

    async def handle_DATA(self, _server, _session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        await asyncio.sleep(self.seconds)
        return self.data_answer


@contextmanager
def serving(settings, **options):
    """The settings are pointed at it."""
    server = MailServer()
    options |= {"authenticator": server.log_in, "auth_require_tls": False}
    controller = Controller(server, hostname="127.0.0.1", port=server.port, **options)
    settings.SENDS_EMAIL, settings.EMAIL_BACKEND = True, "orgs.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = controller.hostname, controller.port
    controller.start()
    try:
        yield server
    finally:
        controller.stop()
