"""Mail servers on loopback, by aiosmtpd. Prints their ports, and then each login and message, as lines of JSON."""
import asyncio
import email
import email.policy
import json
import ssl
import sys

from aiosmtpd.smtp import SMTP, AuthResult

certificate, key, password = sys.argv[1:]
tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain(certificate, key)


def say(**facts):
    print(json.dumps(facts), flush=True)


def is_encrypted(server):
    return server.transport.get_extra_info("ssl_object") is not None


def authenticate(server, session, envelope, mechanism, login):
    say(login=login.login.decode(), encrypted=is_encrypted(server))
    return AuthResult(success=login.password.decode() == password, handled=False)


class Handler:
    async def handle_RCPT(self, server, session, envelope, address, options):
        refusal = {"nobody": "550 No such user: ", "grey": "451 Come back later: "}.get(address.split("@")[0])
        if not refusal:
            envelope.rcpt_tos.append(address)
        return refusal + address if refusal else "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        if "spam" in message.get_content():
            return "554 That is spam"
        say(
            sender=envelope.mail_from,
            recipients=envelope.rcpt_tos,
            headers={name.lower(): str(value) for name, value in message.items()},
            text=message.get_content(),
            encrypted=is_encrypted(server),
        )
        return "250 OK"


async def listen(ssl=None, **options):
    def protocol():
        return SMTP(Handler(), hostname="test", authenticator=authenticate, **options)

    server = await asyncio.get_running_loop().create_server(protocol, "127.0.0.1", 0, ssl=ssl)
    return server.sockets[0].getsockname()[1]


async def main():
    say(
        plain=await listen(auth_require_tls=False),
        starttls=await listen(tls_context=tls, require_starttls=True, auth_required=True),
        tls=await listen(ssl=tls, auth_require_tls=False),
    )
    await asyncio.Event().wait()


asyncio.run(main())
