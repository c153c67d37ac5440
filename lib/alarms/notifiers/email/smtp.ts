// The nodemailer package writes the message and speaks SMTP. The socket is ours, so that it can be ended at any time.
import { connect } from "node:net";
import MailComposer from "nodemailer/lib/mail-composer";
import SMTPConnection from "nodemailer/lib/smtp-connection";
import { explainConnectFailure, NO_ANSWER } from "../../../transport/tcp.ts";
import { SECOND } from "../../../util/duration.ts";
import { fileProblem } from "../../../util/errors.ts";
import type { Deliver } from "../descriptor.ts";
import { DeliveryError, type Letter } from "../letter.ts";
import { cut, textOf, titleOf } from "../wording.ts";
import { type EmailConfig, mailRoute, senderOf } from "./config.ts";
import { explainMailFailure, type MailFailure } from "./failures.ts";

const STEP_TIMEOUT = 15 * SECOND;
/** A message takes about ten round trips, which are slow by satellite. */
const WHOLE_TIMEOUT = 60 * SECOND;
const MAX_SUBJECT = 150;

export const sendEmail: Deliver<EmailConfig> = async (config, letter, signal) => {
  const { host, username: user, password: pass } = config;
  const { port, security } = mailRoute(config);
  const ca = config.ca && await Deno.readTextFile(config.ca).catch((error) => {
    throw new DeliveryError(`The "ca" file cannot be used: ${fileProblem(error)}`);
  });
  const message = compose(config, letter);
  const bytes = await message.build();

  const { promise: sent, resolve, reject } = Promise.withResolvers<void>();
  const socket = connect(port, host);
  const smtp = new SMTPConnection({
    connection: socket,
    host,
    port,
    secure: security === "tls",
    requireTLS: security === "starttls",
    ignoreTLS: security === "none",
    tls: { ca, rejectUnauthorized: true },
    greetingTimeout: STEP_TIMEOUT,
    socketTimeout: STEP_TIMEOUT,
  });
  const fail = (error: MailFailure) => reject(explainMailFailure(error, security));
  const orFail = (next: () => void) => (error?: MailFailure | null) => error ? fail(error) : next();
  // One recipient that is refused must not make the others get the message again and again. A test tells of it.
  const send = () =>
    smtp.send(message.getEnvelope(), bytes, (error, info) => {
      const refusal = error ?? (letter.test ? info?.rejectedErrors?.[0] : undefined);
      orFail(resolve)(refusal);
    });
  const giveUp = () => reject(new DeliveryError(socket.connecting ? NO_ANSWER : "The mail server takes too long"));
  const timers = [setTimeout(giveUp, WHOLE_TIMEOUT), setTimeout(() => socket.connecting && giveUp(), STEP_TIMEOUT)];
  signal.addEventListener("abort", giveUp);
  if (signal.aborted) giveUp();
  let isConnected = false;
  socket.on("error", (error) => isConnected || reject(new DeliveryError(explainConnectFailure(error))));
  smtp.on("error", fail);
  socket.once("connect", () => {
    isConnected = true;
    smtp.connect(orFail(() => user ? smtp.login({ user, pass }, orFail(send)) : send()));
  });
  try {
    await sent;
    smtp.quit();
  } finally {
    timers.forEach(clearTimeout);
    signal.removeEventListener("abort", giveUp);
    smtp.close();
    socket.destroy();
  }
};

function compose(config: EmailConfig, letter: Letter): ReturnType<MailComposer["compile"]> {
  const oneLine = (text: string) => text.replace(/[\p{Cc}\s]+/gu, " ");
  const from = senderOf(config);
  const { id, state, severity, repeat } = letter;
  return new MailComposer({
    from: { name: "Skerry", address: from },
    to: config.to.map((address) => ({ name: "", address })),
    subject: cut(oneLine(`${titleOf(letter)}: ${letter.message}`), MAX_SUBJECT),
    text: textOf(letter),
    // A message that is sent twice is then shown once. A reminder is a message of its own.
    messageId: repeat ? undefined : `<${encodeURIComponent(id)}.${state}@skerry.invalid>`,
    headers: {
      "Auto-Submitted": "auto-generated",
      ...state === "raised" && severity === "critical" && { Importance: "High" },
    },
    disableFileAccess: true,
    disableUrlAccess: true,
  }).compile();
}
