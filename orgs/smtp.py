"""The email backend. Django's own has no optional STARTTLS, and cannot send a password that is not ASCII."""

import base64
import logging
import re
import smtplib
import ssl
from collections.abc import Sequence
from contextlib import closing, suppress
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.message import sanitize_address

logger = logging.getLogger(__name__)

# Many servers report a refused sender or a relay fault in their reply to the recipient, so the code alone
# does not tell whose fault it is. These are RFC 3463's statuses for a recipient's address or mailbox.
_STATUS = re.compile(r"\b5\.\d{1,3}\.\d{1,3}\b")
_BAD_RECIPIENT_STATUSES = {"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"}
_UNSPECIFIC_STATUSES = {"5.0.0", "5.1.0", "5.5.0"}
_ABOUT_A_RECIPIENT = re.compile(r"user|mailbox|recipient|account|unrouteable", re.IGNORECASE)
_ABOUT_THE_SENDER = re.compile(r"sender|\bfrom\b", re.IGNORECASE)
_ABOUT_ACCESS = re.compile(
    r"relay|auth|log ?in|denied|block|spam|policy|quota|limit|full|not local|tls", re.IGNORECASE
)


class RecipientRefused(Exception):
    """The recipient's address is at fault, so sending the message again would not help."""


class EmailBackend(BaseEmailBackend):
    """Raises RecipientRefused, or else OSError or ValueError for a fault that an operator can mend."""

    def __init__(self, fail_silently: bool = False, timeout: float | None = None) -> None:
        super().__init__(fail_silently)
        self.timeout = timeout or settings.EMAIL_TIMEOUT

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        with closing(self._connect()) as server:
            server.ehlo_or_helo_if_needed()
            if not settings.EMAIL_USE_SSL:
                _start_tls(server)
            if settings.EMAIL_HOST_USER and settings.EMAIL_HOST_PASSWORD:
                _log_in(server, settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD)
            for message in email_messages:
                _send(server, message)
            # The server has accepted the messages, so a failure now must not send them again.
            with suppress(OSError):
                server.quit()
        return len(email_messages)

    def _connect(self) -> smtplib.SMTP:
        host, port = settings.EMAIL_HOST, settings.EMAIL_PORT
        if settings.EMAIL_USE_SSL:
            return smtplib.SMTP_SSL(host, port, timeout=self.timeout, context=ssl.create_default_context())
        return smtplib.SMTP(host, port, timeout=self.timeout)


def warn_if_password_is_exposed() -> None:
    if settings.EMAIL_HOST_PASSWORD and not (settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL):
        logger.warning(
            "The password in EMAIL_URL goes in clear if the mail server does not offer STARTTLS. "
            "Begin the URL with smtp+tls:// or smtps:// to require encryption."
        )


def explain(error: Exception) -> str:
    """What went wrong, in one line for an operator."""
    match error:
        case smtplib.SMTPAuthenticationError():
            return f"The mail server refused the user name or password in EMAIL_URL: {_reply_in(error)}"
        case smtplib.SMTPSenderRefused():
            return f"The mail server refused the sender, CLOSIENT_EMAIL_FROM: {_reply_in(error)}"
        case smtplib.SMTPResponseException():
            return f"The mail server answered: {_reply_in(error)}"
        case ssl.SSLError():
            return f"TLS with the mail server failed. Check the scheme, host and port in EMAIL_URL: {error}"
        case smtplib.SMTPServerDisconnected() | TimeoutError():
            return f"The mail server stopped answering. Port 465 needs smtps:// in EMAIL_URL. {error}"
        case OSError() if not isinstance(error, smtplib.SMTPException):
            return f"Could not reach the mail server {settings.EMAIL_HOST}:{settings.EMAIL_PORT}: {error}"
    return str(error)


def _start_tls(server: smtplib.SMTP) -> None:
    context = ssl.create_default_context()
    if not settings.EMAIL_USE_TLS:
        if not server.has_extn("starttls"):
            return
        # Encryption is optional here (RFC 7435), and a local relay's certificate is often self-signed.
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    try:
        server.starttls(context=context)
    except smtplib.SMTPResponseException:
        if settings.EMAIL_USE_TLS or settings.EMAIL_HOST_PASSWORD:
            raise
    server.ehlo()


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # smtplib sends only ASCII, while RFC 4616 allows UTF-8.
    steps = ["AUTH LOGIN", _base64(user), _base64(password)]
    if "PLAIN" in server.esmtp_features.get("auth", "").upper().split():
        steps = ["AUTH PLAIN " + _base64(f"\0{user}\0{password}")]
    for step in steps:
        code, text = server.docmd(step)
        if code not in (235, 334):
            raise smtplib.SMTPAuthenticationError(code, text)


def _base64(text: str) -> str:
    return base64.b64encode(text.encode()).decode()


def _send(server: smtplib.SMTP, message: EmailMessage) -> None:
    try:
        recipients = [sanitize_address(address, "utf-8") for address in message.recipients()]
    except ValueError as error:
        raise RecipientRefused(f"The recipient is not an email address: {error}") from None
    sender = sanitize_address(parseaddr(message.from_email)[1], "utf-8")
    content = re.sub(rb"\r?\n", b"\r\n", message.message().as_bytes())
    try:
        server.sendmail(sender, recipients, content)
    except smtplib.SMTPRecipientsRefused as error:
        refusal = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
        if _blames_the_recipient(refusal):
            raise RecipientRefused(f"The mail server refused the recipient: {_reply_in(refusal)}") from None
        raise refusal from None


def _blames_the_recipient(refusal: smtplib.SMTPResponseException) -> bool:
    """When in doubt it does not, because a wrong guess would lose the message."""
    words = re.sub(r"\S*@\S*", "", _reply_in(refusal))
    if refusal.smtp_code < 500 or refusal.smtp_code == 552 or _ABOUT_THE_SENDER.search(words):
        return False
    status = _STATUS.search(words)
    if status and status[0] not in _UNSPECIFIC_STATUSES:
        return status[0] in _BAD_RECIPIENT_STATUSES
    return bool(_ABOUT_A_RECIPIENT.search(words)) and not _ABOUT_ACCESS.search(words)


def _reply_in(error: smtplib.SMTPResponseException) -> str:
    text = error.smtp_error
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return " ".join([str(error.smtp_code), *words.replace("\0", "").split()])[:500]
